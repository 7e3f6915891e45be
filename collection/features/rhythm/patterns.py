"""Onset patterns, fluctuation patterns and the scale transform (after Panteli and Dixon)."""

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy.fft

from collection.features.arrays import FloatArray, chunks, unit_length
from collection.features.frontend.sound import WINDOW_RATE_HZ
from collection.features.rhythm.autocorrelation import windows_of

WINDOW = 344  # Eight seconds.
HOP = 172
PERIODICITIES = 200  # 0.1 Hz apart, to 20 Hz.
FLUCTUATIONS = 100  # The same, to 10 Hz.
SCALES = 100
_FFT = 432
_HZ = np.arange(1, PERIODICITIES + 1) * WINDOW_RATE_HZ / _FFT


def _modulation_spectra(
    bands: FloatArray, shaped: Callable[[FloatArray], FloatArray]
) -> FloatArray:
    """For each window, the magnitudes of the bands' periodicities, averaged over the bands."""
    spectra = []
    for part in chunks(bands, overlap=WINDOW, size=100 * HOP):
        [windows] = windows_of(np.ascontiguousarray(shaped(part).T), WINDOW, HOP)
        centred = windows - windows.mean(axis=-1, keepdims=True)
        spectra.append(np.abs(scipy.fft.rfft(centred, _FFT)).mean(axis=0)[:, 1 : PERIODICITIES + 1])
    return np.concatenate(spectra)


def onset_patterns(bands: FloatArray) -> FloatArray:
    """The periodicities of each band's rises, a row for each window."""
    return _modulation_spectra(bands, lambda part: np.maximum(np.diff(part, axis=0), 0))


def fluctuation_pattern(bands: FloatArray) -> FloatArray:
    """The periodicities of each band's loudness, weighted as heard: most at 4 Hz (Fastl)."""
    spectrum = _modulation_spectra(bands, lambda part: np.log(part + 0.03)).mean(axis=0)
    return unit_length((spectrum / (_HZ / 4 + 4 / _HZ))[:FLUCTUATIONS])


@cache
def _mellin_basis() -> FloatArray:
    """Cosines and sines of log frequency, side by side."""
    angles = np.outer(np.log(_HZ), np.arange(1, SCALES + 1) * np.pi / np.log(_HZ[-1] / _HZ[0]))
    basis: FloatArray = np.hstack([np.cos(angles), np.sin(angles)]) / np.sqrt(_HZ)[:, None]
    return basis.astype(np.float32)


def scale_transform(patterns: FloatArray) -> FloatArray:
    """Magnitudes that stay the same when the onset patterns are stretched by a change of tempo."""
    parts = (patterns - patterns.mean(axis=1, keepdims=True)) @ _mellin_basis()
    return unit_length(np.hypot(parts[:, :SCALES], parts[:, SCALES:]).mean(axis=0))
