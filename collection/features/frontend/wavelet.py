"""The summed envelope of a signal's octave bands, from a wavelet transform (Tzanetakis and Cook).

It is written here for speed, and a test holds it equal to the transform of PyWavelets.
"""

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.frontend.short_spectra import HOP
from collection.features.kernel import kernel

OCTAVES = 6  # The lowest band ends at 172 Hz, so the bass drum has one to itself.
_DAUBECHIES_4 = ((np.array([1, 3, 3, 1]) + 3**0.5 * np.array([1, 1, -1, -1])) / 32**0.5).astype(
    "f4"
)


@kernel
def _split(padded: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Split samples, padded by one at either end, into their lower and upper half bands."""
    a, b, c, d = _DAUBECHIES_4
    count = len(padded) // 2 - 1
    lower, upper = np.empty(count, np.float32), np.empty(count, np.float32)
    for i in range(count):
        w, x, y, z = padded[2 * i], padded[2 * i + 1], padded[2 * i + 2], padded[2 * i + 3]
        lower[i] = a * w + b * x + c * y + d * z
        upper[i] = d * w - c * x + b * y - a * z
    return lower, upper


def octave_envelope(samples: FloatArray) -> FloatArray:
    """Rectified Daubechies-4 octave bands, summed, with one value for each HOP samples."""
    count = len(samples) // HOP
    envelope = np.zeros(count, np.float32)
    rest = samples[: count * HOP]
    if count == 0:
        return envelope
    for octave in range(1, OCTAVES + 1):
        rest, detail = _split(np.concatenate([rest[-1:], rest, rest[:1]]))
        for band in (detail, rest) if octave == OCTAVES else (detail,):
            per_value = HOP >> octave
            weights = np.full(per_value, 2 ** (-octave / 2) / per_value, np.float32)
            envelope += np.abs(band).reshape(count, per_value) @ weights
    return envelope
