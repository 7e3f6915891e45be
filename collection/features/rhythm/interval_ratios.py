"""The rhythm pattern, which describes ratios of inter-onset intervals and so ignores tempo."""

import numpy as np
import scipy.fft
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from collection.features.arrays import TINY, FloatArray, IntArray, unit_length
from collection.features.frontend.short_spectra import FRAME_RATE_HZ
from collection.features.kernel import kernel
from collection.features.rhythm.accents import accents
from collection.features.rhythm.autocorrelation import autocorrelate, windows_of
from collection.features.rhythm.tempogram import at_lags

RATIO_BINS = 9
WIDEST_RATIO = 3.0
SCALES = 79
_UNLIKELY = 0.02
_LOG_LAGS = np.linspace(np.log(0.08), np.log(2), 400)  # Of seconds.
_EDGE = np.minimum(np.minimum(np.arange(400), np.arange(400)[::-1]) / 80, 1)


@kernel
def _count_interval_ratios(frames: IntArray, chances: FloatArray, counts: FloatArray) -> None:
    """Count the three ratios of inter-onset intervals in every run of five onsets.

    A weak onset may or may not be a note, so runs with and without it are both counted, each by its
    probability.
    """
    run, left, places = np.empty(5, np.int64), np.empty(5), np.empty(3)
    for first in range(len(frames)):
        run[0], run[1], left[1], depth = first, first, chances[first], 1
        while depth:
            run[depth] += 1
            if run[depth] >= len(frames) or left[depth] < _UNLIKELY:
                depth -= 1
                continue
            weight = left[depth] * chances[run[depth]]
            left[depth] -= weight
            if depth < 4:
                depth += 1
                run[depth], left[depth] = run[depth - 1], weight
                continue
            for i in range(3):
                early, middle, late = frames[run[i]], frames[run[i + 1]], frames[run[i + 2]]
                step = np.log((late - middle) / (middle - early)) / np.log(WIDEST_RATIO)
                places[i] = (min(max(step, -1.0), 1.0) + 1) / 2 * (RATIO_BINS - 1)
            for a in range(int(places[0]), int(places[0]) + 2):
                for b in range(int(places[1]), int(places[1]) + 2):
                    share = weight * (1 - abs(a - places[0])) * (1 - abs(b - places[1]))
                    for c in range(int(places[2]), int(places[2]) + 2):
                        counts[a, b, c] += share * (1 - abs(c - places[2]))


def _short_scale_transform(strength: FloatArray) -> FloatArray:
    """Take the scale transform of autocorrelations over three seconds.

    Few windows of that length straddle a change of tempo.
    """
    smooth = gaussian_filter1d(strength, 2.5)
    rises = np.maximum(smooth - uniform_filter1d(smooth, 60), 0)
    second = int(FRAME_RATE_HZ)
    total = np.zeros(SCALES)
    for windows in windows_of(rises, 3 * second, second // 2):
        sums = autocorrelate(windows, 2 * second + 3)
        warped = at_lags(sums / (sums[:, :1] + np.float32(TINY)), np.exp(_LOG_LAGS) * FRAME_RATE_HZ)
        warped = np.maximum(warped, 0) * np.exp(_LOG_LAGS / 2)
        warped = (warped - warped.mean(axis=1, keepdims=True)) * np.sin(np.pi / 2 * _EDGE) ** 2
        total += np.abs(scipy.fft.rfft(warped.astype("f4"), 800)[:, 1 : SCALES + 1]).sum(axis=0)
    return unit_length(total)


def rhythm_pattern(strength: FloatArray) -> FloatArray:
    """Return a histogram of inter-onset interval ratios, followed by a scale transform."""
    frames, heights = accents(gaussian_filter1d(strength, 1.5), hill_frames=19)
    # The widest ratio gives a share of 0 to the bin beyond.
    counts = np.zeros((RATIO_BINS + 1,) * 3)
    _count_interval_ratios(frames, heights, counts)
    figures = unit_length(np.sqrt(counts[:-1, :-1, :-1].ravel() + TINY))
    return unit_length(np.append(figures, 1.5 * _short_scale_transform(strength)))
