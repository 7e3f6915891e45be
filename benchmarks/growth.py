"""How time and a worker's memory grow with the number of tracks and with their length."""

import itertools
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median

import psutil
import soundfile

from benchmarks.harness import options, print_table
from benchmarks.speed import four_minute_files, moments_written

DISTINCT = 50


def worker_megabytes(run):
    """Of the larger job process. Dask's own worker is a part of the command's process."""
    return max((job.memory_info().rss for job in run.children()), default=0) >> 20


def indexed(cache, make):
    """Wall seconds, a worker's usual size in each pass over the tracks, and its peak."""
    with tempfile.TemporaryDirectory(dir=cache) as folder:
        make(Path(folder))
        command = [sys.executable, "-m", "collection", "index", folder, "--db", f"{folder}/a.db"]
        started, sizes = time.time(), {}
        run = psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        while run.poll() is None:
            with suppress(psutil.Error):
                sizes[time.time()] = worker_megabytes(run)
            time.sleep(0.1)
        spent_s, summary = time.time() - started, run.stdout.read()
        if run.returncode or ", 0 failed" not in summary:
            raise RuntimeError(f"The run failed: {summary}")
        moments = [started, *moments_written(f"{folder}/a.db")]
    passes = itertools.pairwise([*moments[:-1:DISTINCT], moments[-1]])
    usual = (median(mb for at, mb in sizes.items() if start <= at <= end) for start, end in passes)
    return [
        spent_s,
        moments[-1] - started,
        "; ".join(f"{mb:.0f}" for mb in usual),
        max(sizes.values()),
    ]


def copies(sources, count, folder):
    """Each copy is analysed in full. The library-wide stages are the matter of `scale`."""
    for number, source in zip(range(count), itertools.cycle(sources)):
        shutil.copy(source, folder / f"{number:04}{source.suffix}")


def joined(sources, minutes, folder):
    inputs = "concat:" + "|".join(map(str, sources * 4))
    command = ["ffmpeg", "-v", "fatal", "-i", inputs, "-c", "copy", "-t", str(60 * minutes)]
    subprocess.run([*command, folder / "long.mp3"], check=True)


if __name__ == "__main__":
    chosen = options(__doc__, library=True, data=False, quick=True)
    mp3s = four_minute_files(chosen, "mp3")
    real = [p for p in sorted(chosen.library.rglob("*.ogg")) if soundfile.info(p).duration > 60]
    tracks = [*mp3s, *real[::2]][:DISTINCT]
    indexed(chosen.cache, partial(copies, tracks, 2))  # Compiles the inner loops.
    cases = {f"One track of {n} minutes": partial(joined, mp3s, n) for n in (18, 180, 359)}
    counts = (DISTINCT, 200) if chosen.quick else (200, 2000)
    cases |= {f"{n:,} tracks": partial(copies, tracks, n) for n in counts}
    rows = ([name, *indexed(chosen.cache, make)] for name, make in cases.items())
    sizes = [f"median worker MB, for each {DISTINCT} tracks", "peak MB"]
    print_table("Growth", ["", "seconds", "until all are analysed", *sizes], rows)
