import errno
import os
import resource
import signal
import sqlite3
import threading
from contextlib import closing

import psutil
import pytest

from collection import CollectionError, Library
from collection.errors import Failure
from collection.pipeline import reading
from collection.pipeline.extract import describing, track_job
from collection.workers.jobs import Done
from collection.workers.pool import Pool
from tests.music import save, song
from tests.processes import analysed, analyses, is_alive, start, wait_until

pytestmark = pytest.mark.slow


def indexing(db, folder, *options, **keywords):
    return start("collection", "index", folder, "--db", db, "--workers", 1, *options, **keywords)


def test_a_run_that_is_stopped_in_every_way_ends_as_an_unbroken_one(
    demo_db, bands_folder, request, tmp_path
):
    db = request.getfixturevalue("new_postgres")() if "://" in demo_db else tmp_path / "a.db"
    for ending in (signal.SIGKILL, signal.SIGINT, signal.SIGTERM):
        before, run = analysed(db), indexing(db, bands_folder)
        wait_until(lambda before=before: analysed(db) > before)
        family = psutil.Process(run.pid).children(recursive=True)
        assert family
        run.send_signal(ending)
        out, err = run.communicate(timeout=60)
        assert "Traceback" not in err
        assert ending == signal.SIGKILL or ("Interrupted" in out and run.returncode == 1)
        wait_until(lambda family=family: not any(map(is_alive, family)), 10)
    with Library(db) as library:
        late = library.index(stop_after_s=0)
        assert (late.outcome, late.pending > 0) == ("stopped", True)
        assert library.top()
        assert library.index(workers=2).failed == 0
    names = {path.name for path in bands_folder.glob("*/*")}
    assert analyses(db) == [row for row in analyses(demo_db) if row[0] in names]


def test_a_second_run_is_refused_while_queries_go_on(db, cli, tmp_path):
    save(tmp_path / "m/a.flac", song(seconds=2))
    seen = []

    def meanwhile(progress):
        if progress.stage == "Finding files":
            seen.extend([cli("index", tmp_path / "m", "--db", db), cli("top", "--db", db)])

    with Library(db) as library:
        library.index(tmp_path / "m", workers=1, on_progress=meanwhile)
    assert [outcome.code for outcome in seen] == [1, 0]
    assert "already running" in seen[0].err


def test_a_locked_database_is_waited_for(tmp_path, caplog):
    save(tmp_path / "m/a.flac", song(seconds=2))
    with (
        Library(tmp_path / "a.db") as library,
        closing(sqlite3.connect(tmp_path / "a.db", check_same_thread=False)) as other,
    ):
        other.execute("BEGIN IMMEDIATE")
        threading.Timer(3, other.rollback).start()
        assert library.index(tmp_path / "m", workers=1).analysed == 1
    assert "Waiting for it" in caplog.text


def test_a_full_disk_stops_the_run_and_corrupts_nothing(demo_folder, tmp_path):
    db = tmp_path / "a.db"
    Library(db).close()

    def with_little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (900_000, 900_000))

    run = indexing(db, demo_folder, preexec_fn=with_little_room)
    assert "Is the disk full?" in run.communicate()[1]
    assert run.returncode == 1
    with closing(sqlite3.connect(db)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert 0 < analysed(db) < 39
    with Library(db) as library:
        assert not library.failures()


def test_a_file_that_takes_too_long_is_retried_only_on_request(tmp_path):
    save(tmp_path / "m/a.flac", song(seconds=120))
    with Library(tmp_path / "a.db") as library:
        assert library.index(tmp_path / "m", workers=1, file_timeout_s=0.01).failed == 1
        assert "did not finish" in library.failures()[0]["reason"]
        assert library.index().analysed == 0
        assert library.index(workers=1, retry_failed=True).analysed == 1
        assert not library.failures()


def test_a_passing_read_error_is_retried(monkeypatch):
    monkeypatch.setattr(reading, "RETRY_PAUSES_S", (0, 0))

    def failing(times):
        errors = [OSError(errno.EIO, "Input/output error")] * times

        def read():
            if errors:
                raise errors.pop()
            return "audio"

        return read

    assert reading.attempt(failing(2)) == "audio"
    assert reading.attempt(failing(3)) == Failure("read", "Input/output error", is_passing=True)


def test_a_file_that_the_analysis_itself_lacks_is_not_blamed_on_the_music(tmp_path, monkeypatch):
    monkeypatch.setattr(describing, "describe", lambda *_: (tmp_path / "weights").read_bytes())
    path = str(save(tmp_path / "a.flac", song(seconds=3)))
    with pytest.raises(RuntimeError, match=r"No such file.*weights"):
        track_job.analyse_track(path, 0.0, None, ["timbre"], None, False)


def test_a_run_stops_early_when_everything_fails_alike(tmp_path):
    (tmp_path / "m").mkdir()
    for number in range(200):
        (tmp_path / f"m/{number}.mp3").write_text("not audio" * 99)
    with Library(tmp_path / "a.db") as library:
        with pytest.raises(CollectionError, match="failed for one cause"):
            library.index(tmp_path / "m", workers=1)
        assert library.status().tracks["pending"] > 150


@pytest.mark.parametrize("stage", ["read", "analyse"])
def test_a_few_files_that_fail_alike_do_not_stop_a_working_library(tmp_path, monkeypatch, stage):
    def failing(_, jobs):
        result = track_job.TrackResult(None, Failure(stage, "Denied", is_passing=stage == "read"))
        yield [Done(job.key, result) for job in jobs]

    for seed in range(2):
        save(tmp_path / f"m/{seed}.flac", song(seed))
    with Library(tmp_path / "a.db") as library:
        library.index(tmp_path / "m", workers=1)
        for number in range(3):
            (tmp_path / f"m/new{number}.mp3").write_bytes(bytes(100 + number))
        monkeypatch.setattr(Pool, "run", failing)
        assert library.index().failed == 3
        (tmp_path / "m/0.flac").unlink()
        assert library.index().failed == 3
        assert len(library.top()) == 1


def test_it_runs_with_nowhere_to_keep_compiled_code(tmp_path):
    """Root can write anywhere, so numba is left only a place that cannot exist."""
    save(tmp_path / "m/a.flac", song(seconds=3))
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), "/dev/null/home")
    nowhere["NUMBA_CACHE_LOCATOR_CLASSES"] = "UserProvidedCacheLocator"
    run = indexing(tmp_path / "a.db", tmp_path / "m", env=os.environ | nowhere)
    assert "1 analysed, 0 failed" in run.communicate()[0]
