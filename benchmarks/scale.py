"""The library-wide stages, the commands and the web pages with 10,000 and 100,000 tracks."""

import itertools
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import httpx
from playwright.sync_api import sync_playwright

from benchmarks.harness import in_parallel, measured, options, print_table
from benchmarks.simulated import ALBUM, fill
from benchmarks.speed import four_minute_files
from collection import Library
from collection.families import FAMILIES
from collection.pipeline.analyses import write_analyses
from collection.pipeline.extract.track_job import packed
from tests import postgres
from tests.web.conftest import serving
from tests.web.test_pages import QUIET, find_chromium

ROUTES = """status spread failures top/tracks top/tracks?offset=90000 top/tracks?q=song+77
    top/tracks?sort=title top/tracks?sort=timing&played=true top/singers top/artists?q=12 trees
    clusters map clusters/1 clusters/1/tracks tracks/777 tracks/777/similar tracks/777/plots works
    views cards search?q=song+77 albums/5 artist?name=Artist+12 top/albums copies trial
    top/tracks?tag=calm&tempo_from=90&tempo_to=120 find?text=sobbing+by+myself+in+the+rain,+no+drums
    find?text=calm+piano+200+bpm map/values?by=energy"""
PAGES = ("/", "/clusters", "/clusters/1", "/top", "/tracks/777", "/works", "/sql")
PAGES += ("/albums/5", "/artist?name=Artist+12", "/search?q=song+77", "/top?of=albums", "/rate")
_SHOWN = """path => new Promise(done => {
    const start = performance.now(), main = document.querySelector("main");
    new MutationObserver(() => done(performance.now() - start)).observe(main, {childList: true});
    history.pushState(null, "", path);
    dispatchEvent(new CustomEvent("navigated", {detail: {}}));
})"""
_FRAME = """async canvas => {
    const start = performance.now();
    for (let i = 0; i < 60; i++) {
        const key = i % 2 ? "ArrowLeft" : "ArrowRight";
        canvas.dispatchEvent(new KeyboardEvent("keydown", {key}));
        await new Promise(requestAnimationFrame);
    }
    return (performance.now() - start) / 60;
}"""


def seconds(function, *arguments, times=5):
    times_s = []
    for _ in range(times):
        start = time.monotonic()
        function(*arguments)
        times_s.append(time.monotonic() - start)
    return median(times_s)


def command(*arguments):
    subprocess.run(
        [sys.executable, "-m", "collection", *map(str, arguments)], check=True, capture_output=True
    )


def library_wide(db):
    """In a process of its own, so that its peak memory is the stages'."""
    starts = {}
    with Library(db) as library:
        library.index(on_progress=lambda p: starts.setdefault(p.stage, time.monotonic()))
        spent = dict(
            zip(starts, itertools.pairwise([*starts.values(), time.monotonic()]), strict=True)
        )
        clusters = library.clusters()
        core = library.query(
            "SELECT avg(CASE WHEN is_core THEN 1.0 ELSE 0 END) FROM cluster_tracks WHERE is_leaf"
        )
    return {f"{stage}, s": end - start for stage, (start, end) in spent.items()} | {
        "peak memory, MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
        "clusters; levels": f"{len(clusters)}; {max(clusters.column('depth')) + 1}",
        "core in their leaf": core.rows[0][0],
    }


def writer_rate(library, real):
    """One commit for every ten results, packed as by a worker. They overwrite the first tracks."""
    described = [
        packed(
            {
                name: {k: track[k] for k in (*family.scalars, *family.vectors)}
                for name, family in FAMILIES.items()
            }
        )
        for track in real[:10]
    ]

    def write():
        with library._database.writing() as connection:
            write_analyses(
                connection, {i: (240.0, values) for i, values in enumerate(described, 1)}
            )

    return round(len(described) / seconds(write, times=21))


def adding(library, album, db):
    spent_s = seconds(command, "index", album, "--db", db, times=1)
    library.forget(album)
    return spent_s


def figures(db, folder, real, count, album):
    with Library(db) as library:
        fill(library._database, folder, real, count)
        [measured] = in_parallel(library_wide, [db], workers=1)
        if "://" in db:
            size = library.query("SELECT pg_database_size(current_database())").rows[0][0]
        else:
            size = os.path.getsize(db)
        best = "SELECT * FROM top_tracks ORDER BY rank LIMIT 100"
        measured |= {
            "KB a track": size / count / 1000,
            "rescan, s": seconds(command, "index", "--db", db, times=1),
            "--help, s": seconds(command, "--help"),
            "top, s": seconds(command, "top", "--db", db),
            "similar, s": seconds(command, "similar", 777, "--db", db),
            "similar, searching, s": seconds(command, "similar", 777, "--limit", 11, "--db", db),
            "find, s": seconds(command, "find", "sobbing by myself, no drums", "--db", db),
            "top 100 in SQL, ms": 1000 * seconds(library.query, best),
        }
        measured |= web(db)
        mix = ("playlist", 777, "--limit", 50, "--db", db)
        measured["a playlist of 50, s"] = seconds(command, *mix)
        measured["as a smooth path, s"] = seconds(command, *mix, "--to", 5555, "--order", "smooth")
        tracks, artists = iter((778, 4444, 9001)), iter(sorted(folder.iterdir())[3::50])
        measured["exclude, s"] = seconds(
            lambda: command("exclude", next(tracks), "--db", db), times=3
        )
        measured["forget an artist, s"] = seconds(
            lambda: command("forget", next(artists), "--db", db), times=3
        )
        middling = next(
            c["cluster_id"] for c in library.clusters() if 200 < c["track_count"] < 2000
        )
        split = ("cluster", "--name", "split", "--within", middling, "--by", "rhythm", "--db", db)
        measured["a split of 200 to 2,000 tracks, s"] = seconds(command, *split, times=1)
        measured["adding an album, s"] = median(adding(library, album, db) for _ in range(3))
        return measured | {"results written a second": writer_rate(library, real)}


def web(db):
    with serving(db) as address, sync_playwright() as playwright:
        with httpx.Client(base_url=f"{address}/api/", trust_env=False, timeout=60) as client:
            calls = {
                r: seconds(lambda r=r: client.get(r).raise_for_status()) for r in ROUTES.split()
            }
        page = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET).new_page()
        page.goto(f"{address}/clusters?view=map")
        page.wait_for_selector("canvas")
        measured = {"a frame of the moving map, ms": page.locator("canvas").evaluate(_FRAME)}
        for path in PAGES:
            times = [page.wait_for_timeout(600) or page.evaluate(_SHOWN, path) for _ in range(3)]
            measured[f"page {path}, ms"] = round(median(times))
    return measured | {f"/api/{route}, ms": round(1000 * spent) for route, spent in calls.items()}


if __name__ == "__main__":
    chosen = options(__doc__, library=True, quick=True)
    four_minutes = four_minute_files(chosen, "mp3")
    clips = [*sorted(chosen.data.glob("genres/*.ogg")), *sorted(chosen.data.glob("bands/*.mp3"))]
    whole, short = (in_parallel(measured, paths) for paths in (four_minutes, clips))
    # The clips lend their sound, and the four-minute tracks the size of what grows with length.
    growing = ("running_histograms", "histogram_mixtures", "chord_outline")
    real = whole + [c | {k: whole[i % len(whole)][k] for k in growing} for i, c in enumerate(short)]
    runs = [("SQLite", 10_000), ("SQLite", 100_000), ("PostgreSQL", 100_000)]
    for kind, count in runs[:1] if chosen.quick else runs:
        with (
            tempfile.TemporaryDirectory(dir=chosen.cache) as scratch,
            postgres.server(fsync=True) as new_db,
        ):
            for file in four_minutes[:ALBUM]:
                shutil.copy(file, scratch)
            db = f"{scratch}/a.db" if kind == "SQLite" else new_db()
            measured = figures(db, Path(chosen.cache, f"empty-{count}"), real, count, scratch)
        print_table(f"{kind}, {count:,} tracks", ["", ""], measured.items())
