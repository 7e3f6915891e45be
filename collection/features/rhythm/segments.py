"""Divides a track into stretches of steady rhythm."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from collection.features.arrays import FloatArray, IntArray, unit_length
from collection.features.frontend.short_spectra import FRAME_RATE_HZ
from collection.features.kernel import kernel
from collection.features.rhythm.tempo import SAME_TEMPO, Tempo, estimate_tempo
from collection.features.rhythm.tempogram import LAGS, WHOLE, WINDOW, WINDOW_HOP_S

SHORTEST_WINDOWS = 6  # A fill or a few skipped beats are over sooner.
STEADY_STRENGTH = 0.15
_LONGEST_WINDOWS = 90  # Keeps the search linear. Longer stretches come of joining.
_COST_OF_A_CHANGE = 2.5  # In windows that are wholly unlike their stretch.
_ALIKE = 0.6
_METRICAL_RATIOS = np.array([4 / 3, 3 / 2, 2, 3])


@dataclass(frozen=True)
class Segment:
    start_s: float
    end_s: float
    windows: slice
    tempo: Tempo


@kernel
def _partition(sums: FloatArray) -> IntArray:
    """Find the best division of the tempogram by dynamic programming, from its running sums.

    The result gives, for each end, the start of the last stretch before it.
    """
    gains, starts = np.empty(len(sums)), np.empty(len(sums), np.int64)
    gains[:], starts[:] = -np.inf, 0
    gains[0] = 0
    for end in range(SHORTEST_WINDOWS, len(sums)):
        for start in range(max(0, end - _LONGEST_WINDOWS), end - SHORTEST_WINDOWS + 1):
            agreement = 0.0
            for k in range(sums.shape[1]):
                agreement += (sums[end, k] - sums[start, k]) ** 2
            gain = gains[start] + agreement / (end - start) - _COST_OF_A_CHANGE
            if gain > gains[end]:
                gains[end], starts[end] = gain, start
    return starts


def _shapes(curves: FloatArray) -> FloatArray:
    coarse = curves[..., WHOLE, :].reshape(*curves.shape[:-2], LAGS // 4, 4).mean(axis=-1)
    return unit_length(coarse[..., 5:])


def is_same_rhythm(first: Tempo, second: Tempo) -> bool:
    is_same_speed = abs(first.bpm / second.bpm - 1) < SAME_TEMPO
    return is_same_speed and first.is_triple == second.is_triple


def rhythm_segments(curves: FloatArray, duration_s: float, styles: FloatArray) -> list[Segment]:
    """Divide a tempogram into stretches of steady rhythm. Those with no pulse are left out."""
    shapes = _shapes(curves)
    starts = _partition(np.cumsum(np.vstack([0 * shapes[:1], shapes]), axis=0, dtype=np.float64))
    edges = [len(curves)]
    while edges[0]:
        edges.insert(0, int(starts[edges[0]]))

    def time_s(edge: int) -> float:
        if edge in (0, len(curves)):
            return duration_s if edge else 0.0
        return (edge - 0.5) * WINDOW_HOP_S + WINDOW / FRAME_RATE_HZ / 2

    segments: list[Segment] = []
    last = curves[0]  # The mean curves of the last segment.
    for start, end in pairwise(edges):
        mean = curves[start:end].mean(axis=0)
        tempo = estimate_tempo(mean, styles)
        if tempo is None or tempo.strength < STEADY_STRENGTH:
            continue
        if segments and segments[-1].windows.stop == start:
            likeness = float(_shapes(last) @ _shapes(mean))
            if _continues(segments[-1].tempo, tempo, likeness):
                first = segments.pop().windows.start
                mean = (last * (start - first) + mean * (end - start)) / (end - first)
                start, tempo = first, estimate_tempo(mean, styles) or tempo
        segments.append(Segment(time_s(start), time_s(end), slice(start, end), tempo))
        last = mean
    return segments


def _continues(before: Tempo, after: Tempo, likeness: float) -> bool:
    """Tell whether two stretches have the same pulse, if perhaps at different metrical levels."""
    ratio = max(before.bpm / after.bpm, after.bpm / before.bpm)
    is_related = (np.abs(ratio / np.append(_METRICAL_RATIOS, 1) - 1) < SAME_TEMPO).any()
    return is_same_rhythm(before, after) or bool(is_related and likeness > _ALIKE)
