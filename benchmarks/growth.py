"""How time and a worker's memory grow with the number of tracks and with their length."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.harness import options, print_table
from benchmarks.speed import four_minute_files


def watched(folder):
    """Wall seconds, and the megabytes of the larger worker with its job process as time passes."""
    command = [sys.executable, "-m", "collection", "index", folder, "--db", f"{folder}/a.db"]
    started, sizes = time.monotonic(), []
    run = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while run.poll() is None:
        with suppress(psutil.Error, ValueError):
            sizes.append(
                max(sum(p.memory_info().rss for p in (w, *w.children())) for w in run.children())
                >> 20
            )
        time.sleep(0.1)
    if run.returncode:
        raise RuntimeError(f"The run on {folder} failed.")
    return time.monotonic() - started, sizes


def run(cache, name, make):
    with tempfile.TemporaryDirectory(dir=cache) as folder:
        make(Path(folder))
        spent_s, sizes = watched(folder)
    return [name, spent_s, max(sizes[: len(sizes) // 3 + 1]), max(sizes)]


if __name__ == "__main__":
    chosen = options(__doc__, library=True, data=False)
    data = [file.read_bytes() for file in four_minute_files(chosen, "mp3")]
    fifteen_s = len(data[0]) // 16

    def clips(count):
        def make(folder):
            for number in range(count):
                start = number // len(data) * fifteen_s // 6
                clip = data[number % len(data)][start : start + fifteen_s]
                (folder / f"{number}.mp3").write_bytes(clip[clip.index(b"\xff\xfb") :])

        return make

    def joined(count):
        def make(folder):
            inputs = "|".join(map(os.fspath, (four_minute_files(chosen, "mp3") * 2)[:count]))
            command = ["ffmpeg", "-v", "fatal", "-i", f"concat:{inputs}", "-c", "copy"]
            subprocess.run([*command, folder / "long.mp3"], check=True)

        return make

    def whole(folder):
        for number, own in enumerate(data):
            (folder / f"{number}.mp3").write_bytes(own)

    cases = {f"{len(data)} tracks of 4 minutes": whole}
    cases |= {f"{count:,} clips of 15 s": clips(count) for count in (200, 2000)}
    cases |= {f"one track of {4 * count} minutes": joined(count) for count in (2, 20, 45)}
    rows = [run(chosen.cache, name, make) for name, make in cases.items()]
    print_table("Growth", ["", "seconds", "worker MB, first third", "worker MB, peak"], rows)
