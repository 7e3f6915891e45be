"""The options, the worker processes and the printed tables that all benchmarks share."""

import argparse
import csv
import itertools
import multiprocessing
import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from collection.ability.measures import Measures
from collection.ability.score import score
from collection.audio.decoding.block import Block
from collection.audio.decoding.decoder import Decoder
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.single_pass import extract_sound
from collection.paths import absolute
from collection.pipeline.extract.describing import describe


def _absolute(text):
    """A library lists its tracks by their absolute paths."""
    return Path(absolute(text))


def options(
    description, *, library=False, held_out=False, quick=False, data=True, development=False
):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=_absolute, required=data, help="the labelled music")
    parser.add_argument(
        "--cache",
        type=Path,
        default=Path(tempfile.gettempdir()) / "collection-benchmarks",
        help="where rendered audio and the peers' results are kept between runs",
    )
    if library:
        parser.add_argument("--library", type=_absolute, required=True, help="the real library")
    if held_out:
        parser.add_argument("--held-out", type=Path, required=True, help="a second real library")
    if quick:
        parser.add_argument("--quick", action="store_true", help="a smaller run")
    if development:
        parser.add_argument("--development", action="store_true", help="spare the held-out music")
    chosen = parser.parse_args()
    chosen.cache.mkdir(parents=True, exist_ok=True)
    return chosen


def in_parallel(function, *arguments, workers=None):
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    with ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(function, *arguments, chunksize=2))


def sound_of(source):
    """The shared spectra of a file, or of mono samples at RATE_HZ."""
    if isinstance(source, np.ndarray):
        return extract_sound([Block(source[None].astype(np.float32), RATE_HZ, ("FC",))])
    with Decoder(Path(source)) as decoder:
        return extract_sound(decoder.blocks())


def measured(source, *, is_declared_voice=False):
    """Every descriptor by name."""
    described = describe(replace(sound_of(source), is_declared_voice=is_declared_voice))
    return {name: value for family in described.values() for name, value in family.items()}


def scores_of(descriptors):
    return score(Measures.of(descriptors))


def read_labels(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def print_table(title, headings, rows):
    """Each row as soon as it is there."""
    print(f"\n### {title}\n")
    for row in itertools.chain([headings, ["---"] * len(headings)], rows):
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)
