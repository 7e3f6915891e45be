"""Kills the run or a worker at random moments, and compares the end with an unbroken run's."""

import random
import subprocess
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

KILLS = 50


def outcome(db):
    """What must be the same however often the run was broken."""
    with collection.Library(db) as library:
        ranks = library.query("SELECT path, rank FROM top_tracks ORDER BY rank").rows
        counts = [
            library.query(f"SELECT count(*) FROM {v}").rows
            for v in ("work_tracks", "work_timing", "similar_tracks")
        ]
        return analyses(db), ranks, library.failures().rows, counts


def is_whole(db):
    """Do the ranks run from 1 without a gap, and does each cluster hold what it says?"""
    with collection.Library(db) as library:
        return library.query(
            """SELECT (SELECT count(*) - coalesce(max(rank), 0) FROM top_tracks),
            (SELECT count(*) FROM cluster_tree c WHERE track_count <>
                (SELECT count(*) FROM cluster_tracks m WHERE m.cluster_id = c.cluster_id))"""
        ).rows == ((0, 0),)


def indexing(folder, db):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return start("collection", "index", folder, "--db", db, "--workers", 1, **quiet)


def torment(folder, new_db):
    started, chance = time.monotonic(), random.Random(0)
    indexing(folder, db := new_db()).wait()
    whole_s, expected = time.monotonic() - started, outcome(db)
    counts = dict.fromkeys(
        ("run", "worker", "libraries", "wrong", "half-written", "left behind"), 0
    )
    while counts["run"] + counts["worker"] < KILLS:
        run = indexing(folder, db := new_db())
        while True:
            with suppress(subprocess.TimeoutExpired):
                is_over = counts["run"] + counts["worker"] >= KILLS
                run.wait(None if is_over else chance.uniform(0.2, 0.4 * whole_s))
                break
            family = psutil.Process(run.pid).children(recursive=True)
            if family and chance.random() < 0.5:
                with suppress(psutil.NoSuchProcess):
                    chance.choice(family).kill()
                    counts["worker"] += 1
                continue
            run.kill()
            run.wait()
            deadline = time.monotonic() + 3
            while any(map(is_alive, family)) and time.monotonic() < deadline:
                time.sleep(0.05)
            counts["run"] += 1
            counts["left behind"] += sum(map(is_alive, family))
            counts["half-written"] += not is_whole(db)
            run = indexing(folder, db)
        counts["libraries"] += 1
        counts["wrong"] += run.returncode != 0 or outcome(db) != expected
    return counts


if __name__ == "__main__":
    options(__doc__, data=False)
    with tempfile.TemporaryDirectory() as scratch, postgres.server() as new_postgres:
        collection.make_demo(music := Path(scratch, "music"))
        (music / "junk.mp3").write_text("not audio" * 99)
        kinds = {
            "SQLite": lambda: f"{tempfile.mkdtemp(dir=scratch)}/a.db",
            "PostgreSQL": new_postgres,
        }
        with ThreadPoolExecutor() as threads:
            found = dict(
                zip(kinds, threads.map(partial(torment, music), kinds.values()), strict=True)
            )
    rows = [[name, *counts.values()] for name, counts in found.items()]
    print_table("Kills, and what came of them", ["", *found["SQLite"]], rows)
