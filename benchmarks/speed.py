"""CPU seconds for a four-minute track, counting every process, beside the peers.

The command is run from a wheel, which is built and installed outside the checkout.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from statistics import fmean, linear_regression, median

import av
import psutil
import soundfile

from benchmarks import peers, sets
from benchmarks.harness import in_parallel, options, print_table
from collection import Library
from collection.audio.decoding.decoder import Decoder
from collection.audio.identity import identify
from collection.families import FAMILIES
from collection.features.frontend.single_pass import extract_sound

CHECKOUT = Path(__file__).parents[1]
FEW, MANY, ESSENTIA_FILES, ROUNDS = 4, 40, 2, 3
FORMATS = {"mp3": ("-b:a", "256k"), "flac": ("-sample_fmt", "s16")}


def four_minute_files(chosen, ending, count=24):
    sources = [p for p in sorted(chosen.library.rglob("*.ogg")) if soundfile.info(p).duration > 150]
    return _looped(sources, chosen.cache / f"four-minutes-{ending}", ending, count)


def four_minute_songs(chosen, count):
    sources = [case.path for case in sets.moods(chosen.data) if case.kind == "pop"]
    return _looped(sources, chosen.cache / "four-minute-songs", "mp3", count)


def _looped(sources, folder, ending, count):
    folder.mkdir(exist_ok=True)
    for number, source in enumerate(sources[:count]):
        if not (target := folder / f"{number:02}.{ending}").exists():
            command = ["ffmpeg", "-v", "error", "-stream_loop", "4", "-i", source, "-t", "240"]
            subprocess.run(
                [*command, "-ar", "44100", "-ac", "2", *FORMATS[ending], target], check=True
            )
    return sorted(folder.iterdir())[:count]


def machine_cpu_s():
    """Of the whole machine, which misses no process. So nothing else may run meanwhile."""
    user, nice, system = map(int, Path("/proc/stat").read_text().split()[1:4])
    return (user + nice + system) / os.sysconf("SC_CLK_TCK")


def install(folder):
    """Have pip build and install a wheel of this checkout. None of its kernels is compiled yet."""
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", folder, CHECKOUT]
    subprocess.run(pip, check=True, capture_output=True)


@contextmanager
def on_one_core():
    cores = (process := psutil.Process()).cpu_affinity()
    process.cpu_affinity(cores[:1])
    try:
        yield
    finally:
        process.cpu_affinity(cores)


def index(installed, files, workers):
    """CPU seconds of the real command, and the moment at which each result was written."""
    with tempfile.TemporaryDirectory(dir=files[0].parent.parent) as folder:
        for file in files:
            shutil.copy(file, folder)
        command = [sys.executable, "-m", "collection", "index", folder, "--db", f"{folder}/a.db"]
        before = machine_cpu_s()
        command += ["--workers", str(workers)]
        subprocess.run(command, cwd=installed, check=True, capture_output=True)
        cpu_s = machine_cpu_s() - before
        return cpu_s, moments_written(f"{folder}/a.db")


def moments_written(db):
    with Library(db) as library:
        written = library.query("SELECT analysed_at FROM tracks ORDER BY 1").rows
    return [datetime.fromisoformat(moment).replace(tzinfo=UTC).timestamp() for (moment,) in written]


def tracks_a_second(moments_s):
    """Once every worker has started, and while none has run out of work."""
    steady = moments_s[FEW:-2]
    return linear_regression(steady, range(len(steady))).slope


def decode(path):
    with av.open(str(path)) as container:
        for _ in container.decode(audio=0):
            pass


def cpu_s_each(function, files, *, warm_up=True):
    if warm_up:
        function(files[0])
    before = machine_cpu_s()
    for file in files:
        function(file)
    return (machine_cpu_s() - before) / len(files)


def one_round(installed, files):
    """The machine's speed drifts, so each ratio is taken within a round."""
    import pymusly

    jukebox = pymusly.MuslyJukebox(method="timbre")
    (few_s, _), (many_s, alone), (_, together) = (
        index(installed, files[:FEW], 1),
        index(installed, files, 1),
        index(installed, files, 2),
    )
    cpu_s = (many_s - few_s) / (len(files) - FEW)
    bliss_s = cpu_s_each(peers.bliss_vector, files[::2])
    essentia_s = cpu_s_each(peers.essentia_features, files[:ESSENTIA_FILES], warm_up=False)
    return {
        "collection index, CPU s": cpu_s,
        "bliss": bliss_s,
        "Musly": cpu_s_each(partial(peers.musly_track, jukebox), files[:8]),
        "Essentia": essentia_s,
        "decoding alone": cpu_s_each(decode, files[::2]),
        "ours over bliss": cpu_s / bliss_s,
        "Essentia over ours": essentia_s / cpu_s,
        "throughput of two workers over one": tracks_a_second(together) / tracks_a_second(alone),
    }


def print_rounds(title, one):
    rounds = [one() for _ in range(ROUNDS)]
    figures = {name: [times[name] for times in rounds] for name in rounds[0]}
    rows = [[name, median(column), min(column), max(column)] for name, column in figures.items()]
    print_table(f"{title} ({ROUNDS} rounds)", ["", "median", "least", "most"], rows)


def beside_bliss(installed, files):
    """Twelve tracks by the whole command, and each further one, in CPU time over bliss's."""
    (few_s, _), (many_s, _) = index(installed, files[:FEW], 1), index(installed, files, 1)
    bliss_s = cpu_s_each(peers.bliss_vector, files[::2])
    each_s = (many_s - few_s) / (len(files) - FEW)
    return {
        "each further track, CPU s": each_s,
        "bliss": bliss_s,
        "ours over bliss": each_s / bliss_s,
        "the same for twelve in all": many_s / len(files) / bliss_s,
    }


def starting(installed, song):
    """What a run costs besides its tracks, and what the first run after an install costs more."""
    for compiled in installed.rglob("*.nb[ic]"):
        compiled.unlink()
    (first_s, _), (later_s, _) = index(installed, [song], 1), index(installed, [song], 1)
    return {"a library of one song, CPU s": later_s, "more for the first run": first_s - later_s}


def stage_times_s(file):
    spent = {}

    def timed(name, function, *arguments):
        before = time.thread_time()
        result = function(*arguments)
        spent[name] = time.thread_time() - before
        return result

    timed("tags and audio key", identify, file)
    with Decoder(file) as decoder:
        blocks = timed("decoding", list, decoder.blocks())
    sound = timed("shared spectra, onsets and loudness", extract_sound, blocks)
    timed("learned", FAMILIES["learned"].describe, sound)  # Other families would be charged for it.
    for name, family in FAMILIES.items():
        if name != "learned":
            timed(name, family.describe, sound)
    return spent


def stages(files):
    _, *by_file = in_parallel(stage_times_s, [files[0], *files], workers=1)  # The first warms up.
    rows = [[name, f"{1000 * fmean(times[name] for times in by_file):.0f}"] for name in by_file[0]]
    print_table(f"Stages in a worker, {files[0].suffix}", ["", "CPU ms"], rows)


if __name__ == "__main__":
    chosen = options(__doc__, library=True, quick=True)
    kinds = {
        "Instrumentals": four_minute_files(chosen, "mp3", 12),
        "Songs": four_minute_songs(chosen, 12),
    }
    with tempfile.TemporaryDirectory(dir=chosen.cache) as scratch:
        install(installed := Path(scratch))
        with on_one_core():
            print_rounds("Starting", partial(starting, installed, kinds["Songs"][0]))
            for title, files in kinds.items():
                stages(files[:8])
                index(installed, files, 1)  # Compiles what one song did not need.
                print_rounds(title, partial(beside_bliss, installed, files))
        for ending in () if chosen.quick else FORMATS:
            files = four_minute_files(chosen, ending, MANY)
            index(installed, files[:FEW], 1)
            peers.essentia()
            print_rounds(f"{ending}, n = {len(files)}", partial(one_round, installed, files))
