from collection.cli import progress
from collection.results import Progress


def test_a_slow_start_is_explained_once(monkeypatch, capsys):
    with progress.showing_progress() as show:
        for now_s, done in ((100, 0), (101, 0), (108, 0), (109, 0), (112, 3)):
            monkeypatch.setattr(progress.time, "monotonic", lambda now_s=now_s: now_s)
            show(Progress("Analysing", done, 3))
    assert capsys.readouterr().err.splitlines() == [
        "Analysing: 0 of 3",
        "Analysing: 0 of 3; starting the workers, which compile once after an install",
        "Analysing: 3 of 3",
    ]
