"""Same-piece pairs found by a whole run, with the performances mixed into other music."""

import itertools
import tempfile
import time
from pathlib import Path

import collection
from benchmarks import intervals, render
from benchmarks.harness import options, print_table


def indexed(*folders):
    """The pairs of paths within works, and the seconds that each stage took."""
    starts = {}
    with tempfile.TemporaryDirectory() as scratch, collection.Library(f"{scratch}/a.db") as library:
        library.index(*folders, on_progress=lambda p: starts.setdefault(p.stage, time.monotonic()))
        times = [*starts.values(), time.monotonic()]
        rows = library.query("SELECT work_id, path FROM work_tracks JOIN tracks USING (track_id)")
    works = itertools.groupby(sorted(rows.rows), lambda row: row[0])
    pairs = {
        pair
        for _, performances in works
        for pair in itertools.combinations([Path(p) for _, p in performances], 2)
    }
    return pairs, dict(zip(starts, (b - a for a, b in itertools.pairwise(times)), strict=True))


if __name__ == "__main__":
    chosen = options(__doc__, library=True)
    files = sorted(render.performances(chosen).values())
    true = {(a, b) for a, b in itertools.combinations(files, 2) if a.parent == b.parent}
    matched, _ = indexed(chosen.cache / "performances", chosen.library, chosen.data / "genres")
    shares = (
        intervals.share([p in true for p in matched]),
        intervals.share([p in matched for p in true]),
    )
    print_table(
        "Same-piece pairs",
        ["true", "found", "precision", "recall"],
        [[len(true), len(matched), *shares]],
    )
    print(
        *(f"Not in the labels: {a.name}, {b.name}" for a, b in sorted(matched - true)[:20]),
        sep="\n",
    )
    _, seconds = indexed(chosen.library, chosen.data / "genres")
    rows = [
        [stage, spent, f"{spent / sum(seconds.values()):.1%}"] for stage, spent in seconds.items()
    ]
    print_table("Without the performances", ["stage", "seconds", "share"], rows)
