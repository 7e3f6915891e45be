"""Kills a run, a worker or an import at random moments, and compares the end with an unbroken one.

Every second library begins in the first format, and PostgreSQL is restarted now and then.
"""

import csv
import random
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil

import collection
from benchmarks.harness import options, print_table
from tests import postgres
from tests.processes import analyses, is_alive, start
from tests.store.dumps import DUMPS, restore
from tests.store.test_released_formats import copy_to_postgres

KILLS = 250
UPGRADE_KILLS, IMPORT_KILLS = 6, 3
LISTENS = 100_000
ARTISTS = ("Pianist 1", "Pianist 2", "Tight Rock", "Loose Voice")


def outcome(db):
    """What must be the same however often the run was broken."""
    with collection.Library(db) as library:
        ranks = library.query("SELECT path, rank FROM top_tracks ORDER BY rank").rows
        counts = [
            library.query(f"SELECT count(*) FROM {v}").rows
            for v in ("work_tracks", "work_timing", "similar_tracks")
        ]
        heard = library.query(
            "SELECT path, play_count, last_played_at, taste FROM tracks ORDER BY path"
        ).rows
        return analyses(db), ranks, library.failures().rows, counts, heard


def is_whole(db):
    """Do the ranks run from 1 without a gap, and does each cluster hold what it says?"""
    with collection.Library(db) as library:
        return library.query(
            """SELECT (SELECT count(*) - coalesce(max(rank), 0) FROM top_tracks),
            (SELECT count(*) FROM cluster_tree c WHERE track_count <>
                (SELECT count(*) FROM cluster_tracks m WHERE m.cluster_id = c.cluster_id))"""
        ).rows == ((0, 0),)


def indexing(folder, db, stderr=subprocess.DEVNULL):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": stderr}
    return start("collection", "index", folder, "--db", db, "--workers", 1, **quiet)


def write_listens(music):
    """Write a history of the music beside its folder."""
    chance, paths = random.Random(0), sorted(music.glob("*/**/*.*"))
    with open(music.with_name("listens.csv"), "w", newline="") as file:
        listens = ((chance.choice(paths), 1_300_000_000 + 240 * n) for n in range(LISTENS))
        csv.writer(file).writerows([("path", "timestamp"), *listens])


def importing(music, db):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    listens = music.with_name("listens.csv")
    return start("collection", "history", "import", listens, "--db", db, **quiet)


def plays(db):
    with collection.Library(db) as library:
        return library.query("SELECT sum(play_count) FROM tracks").rows[0][0]


def import_under_fire(music, db, whole_s, chance, counts):
    """Kill a few imports, of which each must leave all its plays or none. Then let one finish."""
    for _ in range(IMPORT_KILLS):
        try:
            (run := importing(music, db)).wait(chance.uniform(0.2, 1) * whole_s)
        except subprocess.TimeoutExpired:
            kill(run, counts)
            counts["import"] += 1
            counts["half-written"] += plays(db) not in (0, LISTENS)
    return importing(music, db).wait()


def begun(new_db, is_old):
    """An empty database, or one that the first release wrote."""
    db = new_db()
    if is_old and "://" in db:
        with tempfile.TemporaryDirectory() as scratch:
            copy_to_postgres(restore(DUMPS[0], Path(scratch, "a.db")), DUMPS[0].stem, db)
    elif is_old:
        restore(DUMPS[0], db)
    return db


def is_upgrading(run):
    """Wait until the run says that it upgrades, or has got past that."""
    return "Upgrading" in run.stderr.readline()


def kill(run, counts):
    family = psutil.Process(run.pid).children(recursive=True)
    run.kill()
    run.wait()
    deadline = time.monotonic() + 3
    while any(map(is_alive, family)) and time.monotonic() < deadline:
        time.sleep(0.05)
    counts["left behind"] += sum(map(is_alive, family))


def past_the_upgrade(folder, db, chance, counts):
    """Kill a few runs while they upgrade, and return one that is left to go on."""
    for _ in range(UPGRADE_KILLS):
        if not is_upgrading(run := indexing(folder, db, stderr=subprocess.PIPE)):
            return run
        time.sleep(chance.uniform(0, 0.6))
        kill(run, counts)
        counts["upgrade"] += 1
    return indexing(folder, db)


def torment(folder, new_db):
    chance, expected = random.Random(0), {}
    for is_old in (False, True):
        started = time.monotonic()
        indexing(folder, db := begun(new_db, is_old)).wait()
        whole_s = time.monotonic() - started
        importing(folder, db).wait()
        import_s = time.monotonic() - started - whole_s
        if plays(db) != LISTENS:
            raise RuntimeError(f"An unbroken import gave {plays(db)} plays.")
        expected[is_old] = outcome(db)
    kinds = ("run", "worker", "upgrade", "import")
    counts = dict.fromkeys(
        (*kinds, "restarts", "libraries", "wrong", "half-written", "left behind"), 0
    )
    while sum(counts[kind] for kind in kinds) < KILLS:
        is_old = counts["libraries"] % 2 == 1
        db = begun(new_db, is_old)
        run = past_the_upgrade(folder, db, chance, counts) if is_old else indexing(folder, db)
        while True:
            with suppress(subprocess.TimeoutExpired):
                is_over = sum(counts[kind] for kind in kinds) >= KILLS
                run.wait(None if is_over else chance.uniform(0.2, 0.75 * whole_s))
                break
            family, luck = psutil.Process(run.pid).children(recursive=True), chance.random()
            if family and luck < 0.15 and hasattr(new_db, "restart"):
                new_db.restart()
                counts["restarts"] += 1
            elif family and luck < 0.5:
                with suppress(psutil.NoSuchProcess):
                    chance.choice(family).kill()
                    counts["worker"] += 1
            else:
                kill(run, counts)
                counts["run"] += 1
                counts["half-written"] += not is_whole(db)
                run = indexing(folder, db)
        counts["libraries"] += 1
        statuses = run.returncode, import_under_fire(folder, db, import_s, chance, counts)
        counts["wrong"] += any(statuses) or outcome(db) != expected[is_old]
        print(db.partition(":")[0] if "://" in db else "sqlite", counts, file=sys.stderr)
    return counts


if __name__ == "__main__":
    options(__doc__, data=False)
    with tempfile.TemporaryDirectory() as scratch, postgres.server() as new_postgres:
        collection.make_demo(demo := Path(scratch, "demo"))
        music = Path(scratch, "music")
        for artist in ARTISTS:
            shutil.copytree(demo / artist, music / artist)
        (music / "junk.mp3").write_text("not audio" * 99)
        write_listens(music)
        kinds = {
            "SQLite": lambda: f"{tempfile.mkdtemp(dir=scratch)}/a.db",
            "PostgreSQL": new_postgres,
        }
        with ThreadPoolExecutor() as threads:
            by_database = dict(
                zip(kinds, threads.map(partial(torment, music), kinds.values()), strict=True)
            )
    rows = [[name, *counts.values()] for name, counts in by_database.items()]
    print_table("Kills, and what came of them", ["", *by_database["SQLite"]], rows)
