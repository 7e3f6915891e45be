"""Banks of triangular filters, a column for each band and a row for each bin of a spectrum.

They equal librosa's, whose import would cost a worker about as much as a track does.
"""

from functools import cache

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ

# Slaney's mel scale is linear up to its knee, and logarithmic from there on.
_KNEE_HZ, _KNEE_MELS, _NEPERS_PER_MEL = 1000.0, 15.0, np.log(6.4) / 27


@cache
def mel_bank(
    rate_hz: int, fft_size: int, bands: int, highest_hz: float, *, htk: bool
) -> FloatArray:
    """Return mel filters of unit area, on HTK's mel scale or else on Slaney's."""
    return triangles(
        (_htk_edges_hz if htk else _slaney_edges_hz)(bands, highest_hz), fft_size, rate_hz
    )


def triangles(edges_hz: FloatArray, fft_size: int, rate_hz: int = RATE_HZ) -> FloatArray:
    """Return filters of unit area, each spanning three neighbouring edges."""
    bins_hz = np.fft.rfftfreq(fft_size, 1 / rate_hz)[:, None]
    low, centre, high = edges_hz[:-2], edges_hz[1:-1], edges_hz[2:]
    slopes = np.minimum((bins_hz - low) / (centre - low), (high - bins_hz) / (high - centre))
    bank: FloatArray = (np.maximum(slopes, 0) * 2 / (high - low)).astype(np.float32)
    return bank


def mel_centres_hz(bands: int, highest_hz: float) -> FloatArray:
    """Return the centre frequency of each band of `mel_bank` on HTK's scale."""
    return _htk_edges_hz(bands, highest_hz)[1:-1]


def _htk_edges_hz(bands: int, highest_hz: float) -> FloatArray:
    return np.asarray(700 * np.expm1(np.linspace(0, np.log1p(highest_hz / 700), bands + 2)))


def _slaney_edges_hz(bands: int, highest_hz: float) -> FloatArray:
    """`highest_hz` must lie above the knee."""
    mels = np.linspace(0, _KNEE_MELS + np.log(highest_hz / _KNEE_HZ) / _NEPERS_PER_MEL, bands + 2)
    above = np.exp(_NEPERS_PER_MEL * (mels - _KNEE_MELS))
    return np.asarray(_KNEE_HZ * np.where(mels < _KNEE_MELS, mels / _KNEE_MELS, above))
