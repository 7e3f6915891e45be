"""How closely held notes keep to one semitone grid, whatever its reference pitch."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from collection.ability.playing.partials import Partials
from collection.features.arrays import TINY, FloatArray, chunks
from collection.features.frontend.peaks import PEAK_RATE_HZ

REFERENCE_S = 20  # The grid may drift or jump between stretches this long.
LOWEST_CENTS = -2400  # Under 110 Hz a spectrum of 186 ms cannot tell neighbouring notes apart.


@dataclass(frozen=True)
class Agreement:
    """For each frame, the weight of its held partials, and how much of that is on the grid."""

    weight: FloatArray
    on_grid: FloatArray


def grid_agreement(partials: Partials) -> Agreement:
    def sums(cents: FloatArray, note_weights: FloatArray) -> FloatArray:
        weights, turns = note_weights * (cents > LOWEST_CENTS), cents * np.float32(2 * np.pi / 100)
        parts = (np.einsum("ij,ij->i", weights, wave(turns)) for wave in (np.cos, np.sin))
        return np.array([weights.sum(axis=1), *parts])

    totals = np.hstack(
        list(map(sums, chunks(partials.centre_cents), chunks(partials.note_weights)))
    )
    frames = totals[1:]
    grid = uniform_filter1d(frames, int(REFERENCE_S * PEAK_RATE_HZ), axis=1)
    grid /= np.hypot(*grid) + TINY
    return Agreement(totals[0], (frames * grid).sum(axis=0))


def spread_cents(concentration: float) -> float:
    """Return the standard deviation of pitch errors that gives this fit to the grid."""
    return float(np.sqrt(-2 * np.log(np.clip(concentration, 0.01, 1))) * 100 / (2 * np.pi))


def own_scale_fit(partials: Partials) -> float:
    """How much held notes keep to a few pitches of their own, tempered or not, from 0 to 1."""
    counts = np.zeros(120)
    for cents, note_weights in zip(
        chunks(partials.centre_cents), chunks(partials.note_weights), strict=True
    ):
        counts += np.bincount(
            np.rint(cents / 10).astype(int).ravel() % 120, note_weights.ravel(), 120
        )
    near = uniform_filter1d(counts, 3, mode="wrap")
    peaked = np.maximum(near - uniform_filter1d(counts, 11, mode="wrap"), 0)
    return float(peaked.sum() / (counts.sum() + TINY))
