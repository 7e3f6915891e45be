"""Finds where each sung note settles: past its slide and its ornaments, and under its vibrato."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, median_filter

from collection.ability.singing.contour import RATE_HZ, Contour
from collection.ability.singing.line import VIBRATO_FRAMES, Line
from collection.features.arrays import FloatArray

SMOOTHED_FRAMES = 2.5
REGULAR = (0.25, 0.55)  # Between these regularities a movement comes to be taken for a vibrato.
SETTLED_CENTS_PER_S = 300.0
EDGE_FRAMES = 6  # A phrase begins and ends with a consonant or a breath.
UNSETTLED = 0.1  # Notes are parted where the voice is less settled than this.
SHORTEST_S, LONGEST_S = 0.01, 0.4  # Of the time for which a note counts as settled.


@dataclass(frozen=True)
class SungNotes:
    starts_s: FloatArray
    ends_s: FloatArray
    cents: FloatArray
    settled_s: FloatArray

    @property
    def times_s(self) -> FloatArray:
        return (self.starts_s + self.ends_s) / 2

    @property
    def weights(self) -> FloatArray:
        """A passing note counts for little, and yet one long note must not carry a song."""
        return np.asarray(np.minimum(self.settled_s, LONGEST_S) ** 0.7)


def _without_vibrato(contour: Contour, line: Line, phrase: slice) -> FloatArray:
    """Average a cycle out only where there is a vibrato, since that would blur quick notes."""
    plain = median_filter(contour.cents[phrase], 5, mode="nearest")
    regularity = maximum_filter1d(line.regularity[phrase], VIBRATO_FRAMES)
    share = gaussian_filter1d(np.interp(regularity, REGULAR, (0, 1)), SMOOTHED_FRAMES)
    mixed = plain + share * (line.cents[phrase] - plain)
    return np.asarray(gaussian_filter1d(mixed, SMOOTHED_FRAMES, mode="nearest"))


def sung_notes(contour: Contour, line: Line) -> SungNotes:
    rows = []
    for phrase in contour.phrases():
        cents = _without_vibrato(contour, line, phrase)
        frames = np.arange(len(cents))
        settled = np.exp(-np.square(np.gradient(cents) * RATE_HZ / SETTLED_CENTS_PER_S))
        settled *= np.minimum(1, (1 + np.minimum(frames, frames[::-1])) / EDGE_FRAMES)
        is_lowest = (settled[1:-1] < settled[:-2]) & (settled[1:-1] <= settled[2:])
        joins = 1 + np.flatnonzero(is_lowest & (settled[1:-1] < UNSETTLED))
        for start, end in pairwise([0, *joins, len(cents)]):
            weights = settled[start:end]
            if (settled_s := weights.sum() / RATE_HZ) > SHORTEST_S:
                span_s = (phrase.start + start) / RATE_HZ, (phrase.start + end) / RATE_HZ
                rows.append((*span_s, np.average(cents[start:end], weights=weights), settled_s))
    return SungNotes(*np.array(rows).reshape(-1, 4).T)


def distinct_pitches(notes: SungNotes) -> int:
    """How many pitches, at least a semitone apart, hold a fair share of the singing."""
    left, count = notes.settled_s.copy(), 0
    is_near = np.abs(notes.cents[:, None] - notes.cents) < 75
    while len(left) and (shares := is_near @ left).max() > 0.02 * notes.settled_s.sum():
        left[is_near[shares.argmax()]] = 0
        count += 1
    return count
