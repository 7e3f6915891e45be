"""Tells rubato from stumbling, with no beat.

Rubato bends many notes in a row, so each inter-onset interval stays close to its neighbours. A
stumble does not: it is one interval that is unlike those around it.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from collection.ability.playing.notes import Notes
from collection.features.arrays import FloatArray

FEWEST_NOTES = 16
SAME_VALUE = 0.35  # Intervals within this log ratio are taken for notes of one written length.
LARGEST_UNEVENNESS_S = 0.06
WRITTEN_RATIOS = np.array([2, 3, 4, 6])


def _intervals(notes: Notes) -> tuple[FloatArray, FloatArray]:
    """Return the inter-onset intervals, and the height of the weaker note of each."""
    return np.diff(notes.times_s), np.minimum(notes.heights[1:], notes.heights[:-1])


def uneven_notes_ms(notes: Notes) -> float | None:
    """Measure how much successive notes of one written length differ, as in a run."""
    intervals_s, weights = _intervals(notes)
    is_run = np.abs(np.diff(np.log(intervals_s))) < SAME_VALUE
    if is_run.sum() < FEWEST_NOTES // 2:
        return None
    differences_s = np.minimum(np.abs(np.diff(intervals_s)), LARGEST_UNEVENNESS_S)
    both = np.minimum(weights[1:], weights[:-1])
    return 1000 * float(np.average(differences_s[is_run], weights=both[is_run]))


def interval_misfit(notes: Notes) -> float:
    """Measure the mean distance from each interval to the two that are most like it nearby.

    A distance is divided by the root of its interval, as the least that listeners notice is.
    """
    intervals_s, weights = _intervals(notes)
    windows = sliding_window_view(intervals_s, 7)
    apart_s = np.abs(np.delete(windows, 3, axis=1) - windows[:, 3:4])
    misfits = np.sort(apart_s, axis=1)[:, :2].mean(axis=1) / np.sqrt(windows[:, 3])
    return float(np.average(np.minimum(misfits, 0.1), weights=weights[3:-3]))


def stalls(notes: Notes) -> FloatArray:
    """Find where the music stops short, as rows of start_s, end_s and certainty.

    A slowing lengthens several intervals, and a written long note is a multiple of its neighbours.
    """
    intervals_s = np.diff(notes.times_s)
    near = np.delete(sliding_window_view(np.pad(intervals_s, 6, "reflect"), 13), 6, axis=1)
    long_s, usual_s = np.sort(near, axis=1)[:, -2], np.median(near, axis=1)
    misfits = np.minimum(
        np.abs((intervals_s / usual_s)[:, None] / WRITTEN_RATIOS - 1).min(axis=1),
        np.abs((intervals_s / long_s)[:, None] / WRITTEN_RATIOS[:2] - 1).min(axis=1) + 0.02,
    )
    certainty = np.interp(intervals_s / long_s, (1.4, 2), (0, 1))
    certainty *= np.interp(intervals_s - long_s, (0.15, 0.35), (0, 1))
    certainty *= np.interp(misfits, (0.04, 0.1), (0, 1))
    stalled = np.flatnonzero(certainty)
    return np.column_stack([notes.times_s[stalled], notes.times_s[stalled + 1], certainty[stalled]])
