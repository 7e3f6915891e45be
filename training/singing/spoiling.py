"""Ways to sing worse, and ways to correct the pitch. Each says how far to move a voice, in cents.

They read a pitch at CONTROL_HZ, which is NaN in the rests. Vibrato, slides and ornaments stay.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d, median_filter

from collection.features.arrays import FloatArray, IntArray
from training.voice.resinging import wander

Way = Callable[[FloatArray, Generator], FloatArray]

NEW_NOTE_CENTS, SHORTEST_NOTE = 80.0, 12


def filled(cents: FloatArray) -> FloatArray:
    sung = np.flatnonzero(np.isfinite(cents))
    return np.interp(np.arange(len(cents)), sung, cents[sung])


def _notes(cents: FloatArray) -> IntArray:
    """Number each frame's note. This is cruder than the product's way, and independent of it."""
    line, numbers = (
        median_filter(gaussian_filter1d(filled(cents), 3), 19),
        np.zeros(len(cents), int),
    )
    start = 0
    for at in range(1, len(cents)):
        has_moved = abs(line[at] - line[start:at].mean()) > NEW_NOTE_CENTS
        has_begun = np.isnan(cents[at - 1]) and np.isfinite(cents[at])
        if has_begun or (has_moved and at - start >= SHORTEST_NOTE):
            start, numbers[at] = at, 1
    return np.cumsum(numbers)


def off_key(cents: FloatArray, chance: Generator) -> FloatArray:
    notes = _notes(cents)
    return gaussian_filter1d(chance.normal(0, chance.uniform(40, 70), notes[-1] + 1)[notes], 2)


def drifting(cents: FloatArray, chance: Generator) -> FloatArray:
    return chance.uniform(45, 80) * wander(len(cents), chance.uniform(50, 120), chance)


def wobbling(cents: FloatArray, chance: Generator) -> FloatArray:
    return chance.uniform(30, 55) * wander(len(cents), chance.uniform(4, 9), chance)


def flat(cents: FloatArray, chance: Generator) -> FloatArray:
    return np.full(len(cents), -chance.uniform(35, 55))


def late(cents: FloatArray, chance: Generator) -> FloatArray:
    """Each note starts late and under its pitch, and takes its time to get there."""
    notes, line = _notes(cents), filled(cents)
    ages = np.arange(len(notes)) - np.searchsorted(notes, notes)
    lags = chance.uniform(8, 25, notes[-1] + 1)[notes]
    before = line[np.maximum(0, np.searchsorted(notes, notes) - 3)]
    held = (before - line).clip(-400, 400) - 70
    return gaussian_filter1d(held * (2 - ages / lags * 1.5).clip(0, 1), 2)


def _centres(cents: FloatArray) -> FloatArray:
    notes, line = _notes(cents), filled(cents)
    return np.array([np.median(line[notes == note]) for note in range(notes[-1] + 1)])[notes]


def corrected(cents: FloatArray, scale: FloatArray, *, is_hard: bool) -> FloatArray:
    """Move each note's centre on to the scale, as an editor does, or all of it, as a tuner does."""
    centres = _centres(cents)
    misses = (scale - centres[:, None] + 600) % 1200 - 600
    moves = misses[np.arange(len(cents)), np.abs(misses).argmin(axis=1)]
    if is_hard:
        return gaussian_filter1d(centres + moves, 1) - filled(cents)
    return gaussian_filter1d(moves, 2)


WAYS: dict[str, Way] = {way.__name__: way for way in (off_key, drifting, wobbling, flat, late)}
