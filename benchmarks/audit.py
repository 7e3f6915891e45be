"""What the audit finds in lossless masters, with and without faults, and what it costs.

The masters are held out, unless --development asks for those on which the limits were chosen.
"""

import re
import tempfile
import time
from collections import defaultdict
from dataclasses import replace
from itertools import chain, repeat
from pathlib import Path

import numpy as np
import soxr

from benchmarks import intervals, masters, sets
from benchmarks.harness import in_parallel, options, print_table, sound_of
from benchmarks.masters import RATE_HZ, chosen_masters, ffmpeg, write_flac
from collection import Library
from collection.audio.decoding.decoder import Decoder
from collection.features.frontend.loudness import LoudnessMeter
from collection.features.frontend.meters import Meters
from collection.features.master.family import describe_master, earlier_form
from collection.features.preview import describe_preview
from collection.pipeline import catalogue
from collection.pipeline.analyses import write_analyses
from collection.pipeline.extract.describing import describe
from collection.pipeline.extract.track_job import analyse_file, packed
from collection.pipeline.reading import read_identity

FAMILIES = ("timbre", "master")  # All that the view reads.


def measured(path):
    return read_identity(str(path), ()), analyse_file(str(path), FAMILIES, is_vocal=False)


def audited(paths):
    """Return each file's findings from the view itself, and its row of `tracks`."""
    results = in_parallel(measured, paths)
    with tempfile.TemporaryDirectory() as scratch, Library(Path(scratch, "a.db")) as library:
        with library._database.writing() as connection:
            catalogue.add_files(connection, ((str(path), "") for path in paths))
            for number, (identity, analysis) in enumerate(results, 1):
                catalogue.set_identity(connection, number, identity)
                write_analyses(
                    connection, {number: (analysis.duration_s, packed(analysis.descriptors))}
                )
                if analysis.damage:
                    catalogue.add_damage(connection, number, analysis.damage)
        findings = [set() for _ in paths]
        for track_id, finding in library.query("SELECT track_id, finding FROM audit").rows:
            findings[track_id - 1].add(finding)
        return findings, library.query("SELECT * FROM tracks ORDER BY track_id")


def print_lossy_sources(chosen):
    files = list(chain(*in_parallel(masters.files_of, chosen_masters(chosen), repeat(chosen))))
    found, others = defaultdict(list), defaultdict(list)
    for (treatment, codec, kbps, _), findings in zip(
        files, audited([file[-1] for file in files])[0], strict=True
    ):
        rates = "up to 192" if (kbps or 0) <= 192 else kbps
        groups = [f"Lossless: {treatment}", "Lossless: all"]
        if codec:
            groups = [f"{treatment}, {rates}: all codecs", *["All, up to 192"] * (kbps <= 192)]
            groups += [f"{treatment}, {rates}: {codec}"] * (treatment == "full-band")
        else:
            for finding in ("upsampled", "padded_bits", "clipping", "out_of_phase"):
                others[finding].append(finding in findings)
        for group in groups:
            found[group].append("lossy_source" in findings)
    rows = (
        [name, len(hits), f"{sum(hits)}: {intervals.share(hits)}"]
        for name, hits in sorted(found.items())
    )
    print_table("lossy_source", ["", "n", "reported"], rows)
    rows = ([name, len(hits), sum(hits)] for name, hits in others.items())
    print_table("Other findings in the lossless masters", ["", "n", "reported"], rows)


def planted(master, chosen):
    """Write the master, faded out, with each fault and with none. Return the findings and paths."""
    chance, folder = master.chance(77), chosen.cache / "faults" / f"{master.kind} {master.number}"
    folder.mkdir(parents=True, exist_ok=True)
    cut = 0.5 * masters.samples_of(master, chosen)
    clean = cut * np.minimum(1, np.linspace(5, 0, len(cut)))[:, None] ** 3

    def silent(seconds):
        return np.zeros((int(chance.uniform(seconds, 2 * seconds) * RATE_HZ), 2))

    def write(name, samples, **form):
        return name.partition(" ")[0], write_flac(folder / f"{name}.flac", samples, chance, **form)

    files = [
        write("none", clean),
        write(
            "clipping", (clean / np.percentile(np.abs(clean), chance.uniform(99, 99.9))).clip(-1, 1)
        ),
        write("true_peak", clean * 10 ** (chance.uniform(-0.8, -0.1) / 20) / np.abs(clean).max()),
        write("padded_bits", np.rint(clean * 2**15) / 2**15),
        write("low_format mono", clean[:, :1]),
        write("low_format 32 kHz", soxr.resample(clean, RATE_HZ, 32_000), rate_hz=32_000),
        write("silence after", np.vstack([clean, silent(11)])),
        write("silence before", np.vstack([silent(6), clean])),
        write("silence on the right", clean * [1, 0], bits=24),
        write("sudden_end", cut[: int(chance.uniform(8, 14) * RATE_HZ)]),
        write("out_of_phase", clean * [1, -1]),
        write("dual_mono", clean[:, [0, 0]], bits=24),
        write("upsampled well", soxr.resample(clean, RATE_HZ, 96_000), bits=24, rate_hz=96_000),
    ]
    source, ripped = files[0][1], files[0][1].read_bytes()
    ffmpeg("-i", source, "-sample_fmt", "s32", files[3][1])
    ffmpeg("-i", source, "-ar", 88_200, "-sample_fmt", "s32", cheap := folder / "cheap.flac")
    (stump := folder / "stump.flac").write_bytes(
        ripped[: int(chance.uniform(0.3, 0.9) * len(ripped))]
    )
    return [*files, ("upsampled", cheap), ("damaged", stump)]


def print_faults(chosen):
    files = list(chain(*in_parallel(planted, chosen_masters(chosen), repeat(chosen))))
    found, false = defaultdict(list), defaultdict(int)
    for (fault, _), findings in zip(files, audited([path for _, path in files])[0], strict=True):
        for finding in findings - {"missing_tags"} if fault == "none" else ():
            false[finding] += 1
        found[fault].append(fault in findings)
    count = len(found.pop("none"))
    found["All"] = list(chain(*found.values()))
    rows = (
        [f, len(hits), f"{sum(hits)}: {intervals.share(hits)}", false[f]]
        for f, hits in found.items()
    )
    print_table("Planted faults", ["", "n", "found", f"in {count} clean ones"], rows)


def by_ffmpeg(path):
    """FFmpeg refuses a few good files, so it is given their samples."""
    with Decoder(path) as decoder, tempfile.NamedTemporaryFile() as raw:
        for block in decoder.blocks():
            raw.write(block.samples.T.tobytes())
        raw.flush()
        form = "-f", "f32le", "-ar", block.rate_hz, "-ac", len(block.channels)
        meter = "ebur128=peak=true:framelog=verbose"
        report = ffmpeg(*form, "-i", raw.name, "-af", meter, "-f", "null", "-")
    return [float(re.search(rf"{name}:\s+(\S+)", report)[1]) for name in ("Peak", "LRA")]


def print_real_music(chosen):
    paths = [case.path for case in (*sets.game_music(chosen.library), *sets.bands(chosen.data))]
    findings, tracks = audited(paths)
    ours = np.transpose([tracks.column("true_peak_dbtp"), tracks.column("loudness_range_lu")])
    errors = np.abs(ours - np.array(in_parallel(by_ffmpeg, paths))).T
    rows = (
        [name, len(paths), np.median(error), error.max(), int(np.sum(error > limit))]
        for name, error, limit in zip(("True peak", "Range"), errors, (0.2, 1), strict=True)
    )
    print_table("Beside FFmpeg's ebur128", ["", "n", "median", "largest", "over the limit"], rows)
    names = sorted(set().union(*findings))
    rows = ([name, sum(name in found for found in findings)] for name in names)
    print_table(f"Findings in those {len(paths)} real tracks", ["", "tracks"], rows)


def print_cost(chosen):
    """The loudness was measured before, and so were the families that the preview reads."""

    def cpu_s(function, *arguments):
        started = time.process_time()
        function(*arguments)
        return time.process_time() - started

    def pushed(meter, blocks):
        for block in blocks:
            meter.push(block)

    long = [c.path for c in sets.game_music(chosen.library) if c.path.stat().st_size > 4e6]
    parts = defaultdict(list)
    for path, master in zip(long[:13], chosen_masters(chosen)[::7], strict=False):
        with Decoder(path, end_s=240) as decoder:
            blocks = list(decoder.blocks())
        describe(sound := sound_of(path), ["rhythm", "melody", "learned"])
        meters_s = min(cpu_s(pushed, Meters(), blocks) for _ in range(3))
        meters_s -= min(cpu_s(pushed, LoudnessMeter(), blocks) for _ in range(3))
        meters_s *= 240 / sum(block.duration_s for block in blocks)
        meters_s += cpu_s(describe_master, replace(sound, is_lossless=False))
        parts["Peaks and channels"].append(meters_s)
        parts["The preview"].append(cpu_s(describe_preview, sound))
        # The search reads as many snippets of a master of 15 s as of a whole track.
        lossless = sound_of(masters.files_of(master, chosen)[0][-1])
        for name, searched in (("is lossless", lossless), ("was lossy", sound)):
            spent_s = cpu_s(earlier_form, searched.meters.snippets)
            parts[f"The traces of a codec, in a file that {name}"].append(spent_s)
    # The first track loads the compiled kernels.
    rows = ([name, f"{np.mean(times_s[1:]):.3f}"] for name, times_s in parts.items())
    print_table("CPU seconds for four minutes", ["", "mean of 12"], rows)


if __name__ == "__main__":
    chosen = options(__doc__, library=True, held_out=True, development=True)
    for print_part in (print_cost, print_real_music, print_faults, print_lossy_sources):
        print_part(chosen)
