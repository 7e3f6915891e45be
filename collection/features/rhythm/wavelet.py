"""The summed envelope of a signal's octave bands (Tzanetakis and Cook)."""

import numpy as np
import pywt

from collection.features.arrays import FloatArray
from collection.features.short_spectra import HOP

OCTAVES = 6  # The lowest band ends at 172 Hz, so the bass drum has one to itself.


def octave_envelope(samples: FloatArray) -> FloatArray:
    """Rectified Daubechies-4 octave bands, summed, with one value for each HOP samples."""
    count = len(samples) // HOP
    envelope = np.zeros(count, np.float32)
    rest = samples[: count * HOP]
    if count == 0:
        return envelope
    for octave in range(1, OCTAVES + 1):
        rest, detail = pywt.dwt(rest, "db2", mode="periodization")
        for band in (detail, rest) if octave == OCTAVES else (detail,):
            per_value = HOP >> octave
            weights = np.full(per_value, 2 ** (-octave / 2) / per_value, np.float32)
            envelope += np.abs(band).reshape(count, per_value) @ weights
    return envelope
