"""Short-time autocorrelation of an envelope, and its peaks."""

from collections.abc import Iterator

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from collection.features.arrays import TINY, FloatArray

_BATCH = 128


def windows_of(envelope: FloatArray, size: int, hop: int) -> Iterator[FloatArray]:
    """Batches of windows along the last axis. An envelope that is too short is one window."""
    windows = sliding_window_view(envelope, min(size, envelope.shape[-1]), axis=-1)[..., ::hop, :]
    for start in range(0, windows.shape[-2], _BATCH):
        yield windows[..., start : start + _BATCH, :]


def autocorrelate(windows: FloatArray, lags: int) -> FloatArray:
    """Sums of lagged products of each window, with its mean removed."""
    size = scipy.fft.next_fast_len(windows.shape[-1] + lags, real=True)
    spectra = scipy.fft.rfft(windows - windows.mean(axis=-1, keepdims=True), size)
    sums: FloatArray = scipy.fft.irfft(spectra.real**2 + spectra.imag**2, size)[..., :lags]
    return sums


def peak_offset(left: FloatArray, middle: FloatArray, right: FloatArray) -> FloatArray:
    """How far the top of a parabola through three values lies from the middle one."""
    offset: FloatArray = 0.5 * (right - left) / np.maximum(2 * middle - left - right, TINY)
    return np.clip(offset, -0.5, 0.5)
