"""Banks of triangular filters on the mel scale."""

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.framing import RATE_HZ


def triangles(edges_hz: FloatArray, fft_size: int, *, rate_hz: int = RATE_HZ) -> FloatArray:
    """Unit-area triangles, one a column, each spanning three neighbouring edges."""
    bins_hz = np.fft.rfftfreq(fft_size, 1 / rate_hz)[:, None]
    low, centre, high = edges_hz[:-2], edges_hz[1:-1], edges_hz[2:]
    slopes = np.minimum((bins_hz - low) / (centre - low), (high - bins_hz) / (high - centre))
    bank: FloatArray = (np.maximum(slopes, 0) * 2 / (high - low)).astype(np.float32)
    return bank


def mel_edges_hz(bands: int, highest_hz: float) -> FloatArray:
    """Edges of `bands` filters that are evenly spaced in mels from 0 Hz."""
    edges: FloatArray = 700 * np.expm1(np.linspace(0, np.log1p(highest_hz / 700), bands + 2))
    return edges
