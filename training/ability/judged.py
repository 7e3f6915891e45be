"""Gives every example the measures of its faults, by networks that never heard its fold."""

import multiprocessing
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from pathlib import Path

from benchmarks.harness import in_parallel
from collection.ability.playing.faults.cues import Cues
from collection.ability.playing.faults.network import Network
from collection.ability.playing.faults.verdicts import faults_of
from training.ability.examples import Example, examples_of
from training.ability.lessons import fit_networks
from training.ability.sources import FOLDS, Source
from training.caching import cached

EVERYTHING = FOLDS  # No example is in this fold, so leaving it out leaves them all in.
_heard: list[tuple[Example, Cues]] = []  # Forked workers share this, which is too large to send.


@dataclass(frozen=True)
class Judged:
    networks: dict[str, Network]
    faults: list[dict[str, float]]  # For every example, whether it was fitted to or not.


def _judged(left_out: int, folds: Mapping[str, int], cache: Path) -> Judged:
    fitted = [pair for pair in _heard if folds[pair[0].source.group] != left_out]
    networks = cached(cache / "ability networks" / f"{left_out}.pickle", fit_networks, fitted)
    return Judged(networks, [faults_of(cues, networks).measures for _, cues in _heard])


def judged_examples(
    sources: Sequence[Source], folds: Mapping[str, int], cache: Path
) -> tuple[list[Example], list[Judged]]:
    """Return the examples, and their faults with each fold left out in turn and then with none."""
    _heard[:] = chain.from_iterable(in_parallel(examples_of, sources, repeat(cache)))
    with multiprocessing.get_context("fork").Pool() as pool:
        jobs = [(fold, folds, cache) for fold in range(EVERYTHING + 1)]
        return [example for example, _ in _heard], pool.starmap(_judged, jobs, 1)
