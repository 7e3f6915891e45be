"""Follows partials from frame to frame, to tell held notes from glides and noise."""

from dataclasses import dataclass

import numpy as np

from collection.features.arrays import FloatArray, IntArray
from collection.features.frontend.sound import Sound, shared
from collection.features.kernel import kernel
from collection.features.melody.chroma import tonal_weights

LINK_CENTS = 55.0  # The furthest that a partial of one note moves in a frame.
REACH = 2  # Frames on either side: together they span a cycle of vibrato.
# Harmonics 5, 7, 10, 11, 13 and 14 lie off the semitone grid however well a note is played.
_OFF_GRID_CENTS = 1200 * np.log2(np.array([5.0, 7, 10, 11, 13, 14, 5 / 2, 7 / 2]))
_FINENESS = 4  # Entries for each cent.
_IS_OFF_GRID = (np.abs(np.arange(0.125, 4600, 0.25)[:, None] - _OFF_GRID_CENTS) < 8).any(axis=1)


@dataclass(frozen=True)
class Partials:
    centre_cents: FloatArray  # With vibrato averaged out.
    note_weights: FloatArray  # The weight of a peak that lasts and is no off-grid harmonic, else 0.
    held_weight: float  # Of all that last.


@kernel
def _links(cents: FloatArray, weights: FloatArray, step: int) -> IntArray:
    """Find each peak's continuation `step` frames later, as its place there, or -1 for none."""
    links = np.empty(cents.shape, np.int8)
    links[:] = -1
    for t in range(max(0, -step), len(cents) - max(0, step)):
        first = 0
        for i in range(cents.shape[1]):
            if weights[t, i] <= 0:
                continue
            nearest = LINK_CENTS
            for j in range(first, cents.shape[1]):
                if weights[t + step, j] <= 0:
                    continue
                gap = cents[t + step, j] - cents[t, i]
                if gap > LINK_CENTS:
                    break
                if gap < -LINK_CENTS:
                    first = j
                elif abs(gap) < nearest:
                    nearest, links[t, i] = abs(gap), j
    return links


@kernel
def _follow(
    cents: FloatArray, weights: FloatArray, ahead: IntArray, behind: IntArray, out: FloatArray
) -> float:
    held_weight = 0.0
    for t in range(len(cents)):
        for i in range(cents.shape[1]):
            total, count = cents[t, i], 1
            for step, links in ((1, ahead), (-1, behind)):
                frame, place = t, i
                for _ in range(REACH):
                    place = links[frame, place]
                    if place < 0:
                        break
                    frame += step
                    total, count = total + cents[frame, place], count + 1
            if count <= REACH + 1:
                continue
            out[0, t, i], out[1, t, i] = total / count, weights[t, i]
            held_weight += weights[t, i]
            is_harmonic = False
            for j in range(i):  # Without branches, which could not be foreseen.
                above = np.uint32(abs(cents[t, i] - cents[t, j]) * _FINENESS)
                is_off_grid = _IS_OFF_GRID[min(above, len(_IS_OFF_GRID) - 1)]
                is_harmonic |= is_off_grid & (weights[t, j] > weights[t, i])
            if is_harmonic:
                out[1, t, i] = 0
    return held_weight


@shared
def partials(sound: Sound) -> Partials:
    cents, weights = sound.peaks.cents, tonal_weights(sound)
    out = np.zeros((2, *cents.shape), np.float32)
    held = _follow(cents, weights, _links(cents, weights, 1), _links(cents, weights, -1), out)
    return Partials(out[0], out[1], held)
