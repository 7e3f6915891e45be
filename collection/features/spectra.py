"""Magnitude spectra of frames."""

import numpy as np
import scipy.fft

from collection.features.arrays import FloatArray
from collection.features.kernel import kernel


@kernel
def _magnitudes(parts: FloatArray) -> FloatArray:
    """NumPy's own guards against overflow, which costs more than the transform."""
    out = np.empty(len(parts) // 2, np.float32)
    for i in range(len(out)):
        out[i] = np.sqrt(parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1])
    return out


def spectra(frames: FloatArray, window: FloatArray) -> FloatArray:
    """Along the last axis, in float32."""
    found = scipy.fft.rfft(frames * window, overwrite_x=True)
    return _magnitudes(found.ravel().view(np.float32)).reshape(found.shape)
