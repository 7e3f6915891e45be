"""Decides whether two tracks are performances of one piece."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from collection.features.arrays import BoolArray, FloatArray, unit_length
from collection.works.local_alignment import local_alignment, transpositions

WIDEST_LENGTH_RATIO = 3.0  # A slow performance with its repeats, against a fast one without.
MATCHING_SHARE = 0.15
SAME_PIECE = 0.36


def _changes(chords: FloatArray) -> FloatArray:
    """What differs from the seconds around it: a shared key alone must not look like a match."""
    return unit_length(chords - 0.8 * uniform_filter1d(chords, 15, axis=0))


def _mutually_near(first: FloatArray, second: FloatArray) -> BoolArray:
    likeness = first @ second.T
    limits = []
    for sample in (first @ second[::4].T, second @ first[::4].T):
        place = int((1 - MATCHING_SHARE) * sample.shape[1])
        limits.append(np.sort(sample, axis=1)[:, place].clip(0.4))
    return np.asarray((likeness >= limits[0][:, None]) & (likeness >= limits[1]))


def match(first: FloatArray, second: FloatArray) -> float:
    """Estimate the share of the shorter chord outline that follows the other, from 0 to 1.

    A drone or a loop of chords, which many pieces share, does not count. What matches as well
    backwards is taken off, and a match that is as good when shifted in time is none.
    """
    shorter, longer = sorted((len(first), len(second)))
    if longer > WIDEST_LENGTH_RATIO * shorter:
        return 0.0
    first, second = first.astype(np.float32) / 127, second.astype(np.float32) / 127
    second = np.roll(second, transpositions(first, second)[0], axis=1)
    matches = _mutually_near(_changes(first), _changes(second))
    forwards, path = local_alignment(matches)
    if forwards > SAME_PIECE * (shorter + 20):
        backwards = local_alignment(np.ascontiguousarray(matches[::-1]))[0]
        for offset in range(-3, 4):
            matches[path[:, 0], (path[:, 1] + offset).clip(0, len(second) - 1)] = False
        is_loop = longer < 1.6 * shorter and local_alignment(matches)[0] > 0.85 * forwards
        forwards = 0.0 if is_loop else forwards - backwards
    return forwards / (shorter + 20)


def same_pieces(
    pairs: Sequence[tuple[int, int]], outlines: Mapping[int, FloatArray]
) -> list[tuple[int, int]]:
    return [(a, b) for a, b in pairs if match(outlines[a], outlines[b]) > SAME_PIECE]
