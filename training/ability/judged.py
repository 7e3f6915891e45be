"""Gives every example the measures of its faults, by networks that never heard its fold."""

import multiprocessing
from collections.abc import Mapping, Sequence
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


def _networks(left_out: int, folds: Mapping[str, int], cache: Path) -> dict[str, Network]:
    fitted = [pair for pair in _heard if folds[pair[0].source.group] != left_out]
    return dict(cached(cache / "ability networks" / f"{left_out}.pickle", fit_networks, fitted))


def judged_examples(
    sources: Sequence[Source], folds: Mapping[str, int], cache: Path
) -> tuple[list[Example], list[dict[str, float]], dict[str, Network]]:
    """Return the examples, the faults of each, and the networks that were fitted to them all.

    The weights must be fitted to faults as new music will show them. On the music that they learned
    from, the networks are surer than that.
    """
    _heard[:] = chain.from_iterable(in_parallel(examples_of, sources, repeat(cache)))
    with multiprocessing.get_context("fork").Pool() as pool:
        networks = pool.starmap(_networks, [(i, folds, cache) for i in range(EVERYTHING + 1)], 1)
    faults = [faults_of(cues, networks[folds[e.source.group]]).measures for e, cues in _heard]
    return [example for example, _ in _heard], faults, networks[EVERYTHING]
