"""Constrained local alignment on a binary similarity (Serra, Gomez, Herrera and Serra 2008)."""

import numpy as np

from collection.features.arrays import BoolArray, FloatArray, IntArray
from collection.features.kernel import kernel

LEAST_LIKENESS = 0.6
MATCH, MISMATCH = 1.0, -0.9
OPENING, CONTINUING = 0.5, 0.7  # What a step from a mismatch costs, onto a match and onto another.
_ROLLS = (np.arange(12) - np.arange(12)[:, None]) % 12


def transpositions(reference: FloatArray, other: FloatArray) -> list[int]:
    """The rolls of `other`, by how much the two then have in common, of pitches and of chords."""
    profiles = reference.mean(axis=0), other.mean(axis=0)
    pairs = reference.T @ reference / len(reference), other.T @ other / len(other)
    rolled = pairs[1][_ROLLS[:, :, None], _ROLLS[:, None, :]]
    fits = profiles[1][_ROLLS] @ profiles[0] + np.einsum("kij,ij->k", rolled, pairs[0])
    return sorted(range(12), key=lambda shift: -fits[shift])


def binary_similarity(reference: FloatArray, other: FloatArray) -> BoolArray:
    """Two frames match when no transposition of one fits the other better than none.

    They must also be alike at all: within one key, a third of all chords pass the first test.
    """
    matches = np.zeros((len(reference), len(other)), bool)
    for start in range(0, len(reference), 512):
        rows = reference[start : start + 512]
        plain = rows @ other.T
        matches[start : start + 512] = plain > LEAST_LIKENESS
        for shift in range(1, 12):
            matches[start : start + 512] &= plain > np.roll(rows, shift, axis=1) @ other.T
    return matches


@kernel
def local_alignment(matches: BoolArray, mismatch: float = MISMATCH) -> tuple[float, IntArray]:
    """The best score, and its path as pairs of frames, by steps of (1, 1), (2, 1) and (1, 2)."""
    rows, columns = matches.shape
    # The last three rows, after two columns of padding. No cell needs another of its own row, so
    # the inner loop has no branches and is vectorised.
    scores, missed = np.empty((3, columns + 2), np.float32), np.empty((3, columns + 2), np.float32)
    scores[:] = missed[:] = 0
    steps = np.empty((rows, columns), np.int8)
    zero, best, end_row, end_column = np.float32(0), np.float32(0), -1, -1
    for i in range(rows):
        now, last, earlier = scores[i % 3], scores[(i + 2) % 3], scores[(i + 1) % 3]
        misses, last_misses, earlier_misses = (
            missed[i % 3],
            missed[(i + 2) % 3],
            missed[(i + 1) % 3],
        )
        row, taken, higher = matches[i], steps[i], 0
        for j in range(columns):
            misses[j + 2] = np.float32(1) - np.float32(row[j])
        for j in range(columns):
            toll = np.float32(OPENING) + np.float32(CONTINUING - OPENING) * misses[j + 2]
            one = last[j + 1] - toll * last_misses[j + 1]
            tall = earlier[j + 1] - toll * earlier_misses[j + 1]
            wide = last[j] - toll * last_misses[j]
            before = max(max(one, tall), max(wide, zero))
            gain = np.float32(MATCH) + np.float32(mismatch - MATCH) * misses[j + 2]
            now[j + 2] = max(before + gain, zero)
            taken[j] = (before > 0) * (1 + (one < before) * (1 + (tall < before)))
            higher += before + gain > best
        for j in range(columns if higher else 0):
            if now[j + 2] > best:
                best, end_row, end_column = now[j + 2], i, j
    path = np.empty((rows, 2), np.int64)
    first, i, j = rows, end_row, end_column
    while i >= 0 and j >= 0:
        first -= 1
        path[first, 0], path[first, 1] = i, j
        step = steps[i, j]
        if step == 0:
            break
        i, j = i - 1 - (step == 2), j - 1 - (step == 3)
    return float(best), path[first:]
