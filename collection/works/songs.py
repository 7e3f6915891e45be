"""Decides whether two unaccompanied voices sing one song, by their vowels and their tune.

They have no chords to compare, and a poor singer keeps the words better than the notes.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from collection.features.arrays import BoolArray, FloatArray, unit_length
from collection.features.kernel import kernel
from collection.grouping.knn import nearest_others

SAME_SONG = 0.07
WIDEST_LENGTH_RATIO = 2.5
CANDIDATES = 24
_SURE_FRAMES = 400  # Shorter outlines match by chance more easily.


@kernel
def _best_path(likeness: FloatArray) -> float:
    """Return the mean likeness along the best warping path between the corners of a square."""
    size = len(likeness)
    totals = np.empty((size + 2, size + 2))
    totals[:] = -np.inf
    totals[1, 1] = 0
    for i in range(size):
        for j in range(size):
            slanted = max(totals[i, j + 1], totals[i + 1, j]) + 1.5 * likeness[i, j]
            totals[i + 2, j + 2] = max(totals[i + 1, j + 1] + likeness[i, j], slanted)
    return float(totals[-1, -1] / size)


def _stretched(outline: FloatArray, frames: int) -> FloatArray:
    chosen = np.rint(np.linspace(0, len(outline) - 1, frames)).astype(int)
    return np.asarray(outline[chosen] / np.float32(127))


def match(first: FloatArray, second: FloatArray) -> float:
    """Return how much better two sung outlines align forwards than backwards."""
    shorter, longer = sorted((len(first), len(second)))
    if longer > WIDEST_LENGTH_RATIO * shorter:
        return 0.0
    likeness = _stretched(first, shorter) @ _stretched(second, shorter).T
    lead = _best_path(likeness) - _best_path(np.ascontiguousarray(likeness[::-1]))
    return lead * min(1.0, shorter / _SURE_FRAMES) ** 2


def song_signature(outline: FloatArray) -> FloatArray:
    """Reduce an outline to twelve stretches, by which candidates are chosen."""
    parts = np.array_split(outline.astype(np.float32), 12)
    return unit_length(np.concatenate([part.mean(axis=0) for part in parts]))


def shortlist(signatures: FloatArray, is_new: BoolArray) -> dict[int, list[int]]:
    """For each new row, the rows to compare it with."""
    new = np.flatnonzero(is_new)
    rows = nearest_others(signatures, new, CANDIDATES)[0]
    return dict(zip(new.tolist(), rows.tolist(), strict=True))


def same_songs(
    pairs: Sequence[tuple[int, int]], outlines: Mapping[int, FloatArray]
) -> list[tuple[int, int]]:
    return [(a, b) for a, b in pairs if match(outlines[a], outlines[b]) > SAME_SONG]
