import csv

import pytest

from tests.library.listings import column, rows
from tests.music import save, song


@pytest.mark.slow
def test_ratings_are_imported_evaluated_and_fitted(cli, own_demo_db, tmp_path):
    db, sheet = own_demo_db, tmp_path / "ratings.csv"
    tracks = rows(cli, db, "sql", "SELECT * FROM tracks JOIN track_features USING (track_id)")
    with sheet.open("w", encoding="utf-16", newline="") as file:
        writer = csv.writer(file, delimiter=";")
        writer.writerows([("Rater", "File", "Rating"), ("a", "gone.mp3", -20)])
        for scale, rater in enumerate("ab", 1):  # They care for nothing but a steady tempo.
            writer.writerows(
                (rater, t["path"].rpartition("/")[2], -1000 * scale * t["tempo_wander"])
                for t in tracks
                if t["tempo_wander"] is not None
            )
    for _ in range(2):
        loaded = cli("ratings", "import", sheet, "--db", db)
        assert 'Line 2: "gone.mp3" is not in the library' in loaded.err
    assert column(cli, db, "SELECT count(*) FROM ratings") == [
        len(sheet.read_text("utf-16").splitlines()) - 1
    ]
    evaluation = rows(cli, db, "ratings", "evaluate", "--plot", tmp_path / "plot.png")
    wander = next(row for row in evaluation["measures"] if row["measure"] == "tempo_wander")
    assert (wander["pearson"], evaluation["human_pearson"]) == pytest.approx((-1, 1))
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    before = rows(cli, db, "top")
    assert [row["is_applied"] for row in rows(cli, db, "ratings", "calibrate")] == [True, False]
    assert rows(cli, db, "top") != before
    cli("ratings", "calibrate", "--undo", "--db", db)
    assert rows(cli, db, "top") == before


@pytest.mark.slow
def test_stars_are_taken_from_the_tags(cli, tmp_path):
    from mutagen.flac import FLAC

    tagged = FLAC(save(tmp_path / "m/a.flac", song(seconds=2)))
    tagged["FMPS_RATING"] = "0.8"
    tagged.save()
    cli("index", tmp_path / "m", "--db", db := tmp_path / "a.db", "--workers", 1)
    assert "1 rating of 1 track" in cli("ratings", "import", "--tags", "--db", db).out
    assert column(cli, db, "SELECT value FROM ratings") == [4]
