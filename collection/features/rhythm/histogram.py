"""Beat histograms: whole, and running through the track."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.short_spectra import FRAME_RATE_HZ, HOP
from collection.features.rhythm.autocorrelation import autocorrelate, peak_offset, windows_of

SLOWEST_BPM, FASTEST_BPM = 50, 200
BPMS = np.arange(SLOWEST_BPM, FASTEST_BPM + 1, dtype=np.float64)
WINDOW = 1024  # About six seconds.
WINDOWS_PER_STEP = 12
WINDOW_HOP = 57
STEP_S = WINDOWS_PER_STEP * WINDOW_HOP / FRAME_RATE_HZ  # About four seconds.
PEAKS = 3
RUNNING_WEIGHTS = (1.0, 0.5, 0.2, 0.1)

_POLE = 0.99**HOP  # The paper's one-pole smoothing, carried to the envelope's rate.
_SHORTEST_LAG = int(60 * FRAME_RATE_HZ / FASTEST_BPM)
_LONGEST_LAG = int(60 * FRAME_RATE_HZ / SLOWEST_BPM) + 1
_HILL = 15  # Only one peak is taken within this many lags.


def partial_histograms(octave_envelope: FloatArray) -> FloatArray:
    """A histogram over BPMS for each STEP_S: three autocorrelation peaks from each window."""
    if len(octave_envelope) < 2 * _LONGEST_LAG:
        return np.zeros((0, len(BPMS)))
    smooth = np.convolve(octave_envelope, (_POLE ** np.arange(8)).astype(np.float32), "valid")
    smooth /= max(float(smooth.max()), 1e-9)
    by_part = [_peaks(windows) for windows in windows_of(smooth, WINDOW, WINDOW_HOP)]
    bins, heights = (np.vstack(parts) for parts in zip(*by_part, strict=True))
    histograms = np.zeros((-(-len(bins) // WINDOWS_PER_STEP), len(BPMS)))
    steps = np.arange(len(bins))[:, None] // WINDOWS_PER_STEP
    np.add.at(histograms, (steps, bins.astype(int) - SLOWEST_BPM), heights)
    return histograms


def _peaks(windows: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The whole BPM and the height of each window's PEAKS."""
    match = autocorrelate(windows, _LONGEST_LAG + _HILL)
    match = match / np.maximum(match[:, :1], TINY)
    hills = np.where(match == maximum_filter1d(match, _HILL), match, 0)
    lags = _SHORTEST_LAG + np.argsort(-hills[:, _SHORTEST_LAG : _LONGEST_LAG + 1])[:, :PEAKS]
    rows = np.arange(len(match))[:, None]
    exact = lags + peak_offset(match[rows, lags - 1], match[rows, lags], match[rows, lags + 1])
    bpms = np.clip(np.rint(60 * FRAME_RATE_HZ / exact), SLOWEST_BPM, FASTEST_BPM)
    return bpms, np.maximum(hills[rows, lags], 0)


def running_histograms(partials: FloatArray) -> FloatArray:
    """Each partial histogram plus the three before it, with fading weights."""
    running = np.zeros_like(partials)
    for age, weight in enumerate(RUNNING_WEIGHTS[: len(partials)]):
        running[age:] += weight * partials[: len(partials) - age]
    return running
