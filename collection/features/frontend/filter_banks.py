"""Banks of triangular filters, a column for each band and a row for each bin of a spectrum."""

import os
from contextlib import suppress
from functools import cache

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ
from collection.features.kernel import cache_folder


@cache
def mel_bank(
    rate_hz: int, fft_size: int, bands: int, highest_hz: float, *, htk: bool
) -> FloatArray:
    """librosa's mel filters, each of unit area, on HTK's mel scale or else on Slaney's.

    Importing librosa costs a worker about as much as a track does, so each bank is kept with the
    compiled code. One that is damaged is made again.
    """
    # This comes first, since librosa cannot be imported until numba has a folder.
    path = os.path.join(cache_folder(), f"mel-{rate_hz}-{fft_size}-{bands}-{highest_hz}-{htk}.npz")
    with suppress(Exception), open(path, "rb") as file:  # Its checksum shows any damage.
        return np.asarray(np.load(file)["bank"])
    from librosa.filters import mel

    made = mel(sr=rate_hz, n_fft=fft_size, n_mels=bands, fmax=highest_hz, htk=htk, dtype=np.float64)
    bank = np.ascontiguousarray(made.T, np.float32)
    with suppress(OSError):
        np.savez(path, bank=bank)
    return bank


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
