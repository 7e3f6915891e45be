"""Banks of triangular filters, a column for each band and a row for each bin of a spectrum."""

from functools import cache

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ
from collection.features.kernel import ensure_cache_folder


@cache
def mel_bank(
    rate_hz: int, fft_size: int, bands: int, highest_hz: float, *, htk: bool
) -> FloatArray:
    """librosa's mel filters, each of unit area, on HTK's mel scale or else on Slaney's."""
    ensure_cache_folder()
    from librosa.filters import mel  # It takes a second to import, and only workers need it.

    bank = mel(sr=rate_hz, n_fft=fft_size, n_mels=bands, fmax=highest_hz, htk=htk, dtype=np.float64)
    return np.ascontiguousarray(bank.T, np.float32)


def triangles(edges_hz: FloatArray, fft_size: int) -> FloatArray:
    """Filters of unit area, each spanning three neighbouring edges. librosa takes no edges."""
    bins_hz = np.fft.rfftfreq(fft_size, 1 / RATE_HZ)[:, None]
    low, centre, high = edges_hz[:-2], edges_hz[1:-1], edges_hz[2:]
    slopes = np.minimum((bins_hz - low) / (centre - low), (high - bins_hz) / (high - centre))
    bank: FloatArray = (np.maximum(slopes, 0) * 2 / (high - low)).astype(np.float32)
    return bank


def mel_centres_hz(bands: int, highest_hz: float) -> FloatArray:
    """The centre frequency of each band of `mel_bank` on HTK's scale."""
    edges: FloatArray = 700 * np.expm1(np.linspace(0, np.log1p(highest_hz / 700), bands + 2))
    return edges[1:-1]
