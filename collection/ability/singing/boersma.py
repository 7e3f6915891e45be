"""Boersma's autocorrelation pitch tracker, for the platforms on which Praat has no wheel."""

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from collection.features.arrays import TINY, FloatArray

CANDIDATES = 6
FINE = 4  # Lags for each sample.
# Praat's own settings.
SILENCE, OCTAVE_COST, OCTAVE_JUMP_COST = 0.03, 0.01, 0.35


def boersma_pitch(
    samples: FloatArray, rate_hz: int, frame_rate_hz: int, range_hz: tuple[float, float]
) -> tuple[FloatArray, FloatArray]:
    """Return each frame's pitch in Hz, and its periodicity from 0 to 1."""
    size = int(3 * rate_hz / range_hz[0])
    starts = np.rint(np.arange(0, len(samples) - size, rate_hz / frame_rate_hz)).astype(int)
    if not len(starts):
        return np.zeros(0), np.zeros(0)
    frames, quiet = sliding_window_view(samples, size), SILENCE * np.abs(samples).max()
    parts = np.array_split(starts, len(starts) // 1000 + 1)
    hz, strength = np.hstack(
        [_candidates(frames[part], rate_hz, range_hz, quiet) for part in parts]
    )
    octaves = np.log2(hz)
    gains = strength + OCTAVE_COST * octaves
    best, came_from = gains[0], np.zeros(hz.shape, int)
    for t in range(1, len(hz)):
        steps = best - OCTAVE_JUMP_COST * np.abs(octaves[t, :, None] - octaves[t - 1])
        came_from[t], best = steps.argmax(axis=1), steps.max(axis=1) + gains[t]
    path = [int(best.argmax())]
    for row in came_from[:0:-1]:
        path.append(int(row[path[-1]]))
    chosen = np.arange(len(hz)), np.array(path[::-1])
    return hz[chosen], strength[chosen]


def _candidates(
    frames: FloatArray, rate_hz: int, range_hz: tuple[float, float], quiet: float
) -> FloatArray:
    """Return the frequencies and the heights of each frame's highest peaks of autocorrelation."""
    window, longest = np.hanning(frames.shape[1]), int(FINE * rate_hz / range_hz[0])

    def correlation(rows: FloatArray) -> FloatArray:
        sums = scipy.fft.irfft(np.abs(scipy.fft.rfft(rows, 1024)) ** 2, 1024 * FINE)[..., :longest]
        return np.asarray(sums / (sums[..., :1] + TINY))

    windowed = (frames - frames.mean(axis=1, keepdims=True)) * window
    heights = correlation(windowed) / correlation(window)
    heights[np.abs(windowed).max(axis=1) < quiet] = 0
    before, at, after = heights[:, :-2], heights[:, 1:-1], heights[:, 2:]
    lags = np.arange(1, longest - 1)
    is_peak = (at > before) & (at >= after) & (lags > FINE * rate_hz / range_hz[1])
    ranked = np.where(is_peak, np.minimum(at, 1) - OCTAVE_COST * np.log2(lags), -9)
    top = np.argsort(-ranked, axis=1)[:, :CANDIDATES]
    before, at, after = (np.take_along_axis(values, top, 1) for values in (before, at, after))
    is_peak = np.take_along_axis(is_peak, top, 1)
    shift = np.where(is_peak, (before - after) / (2 * (before - 2 * at + after) - TINY), 0)
    return np.array([FINE * rate_hz / (lags[top] + shift), np.minimum(at, 1) * is_peak])
