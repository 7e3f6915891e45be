"""Magnitude spectra of frames."""

import numpy as np
import scipy.fft

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import frame_count
from collection.features.kernel import kernel

_BATCH_VALUES = 1 << 16  # Transformed at once: few enough to stay in the processor's cache.
_FEWEST_FRAMES = 4  # SciPy transforms this many side by side.


@kernel
def _windowed(stretch: FloatArray, window: FloatArray, hop: int, count: int) -> FloatArray:
    frames = np.empty((count, len(window)), np.float32)
    for t in range(count):
        source, frame = stretch[t * hop :], frames[t]
        for i in range(len(window)):
            frame[i] = source[i] * window[i]
    return frames


@kernel
def _magnitudes(parts: FloatArray, out: FloatArray) -> None:
    """Take magnitudes without NumPy's guard against overflow, which costs more than the FFT."""
    for i in range(len(out)):
        out[i] = np.sqrt(parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1])


def spectra(stretch: FloatArray, window: FloatArray, hop: int) -> FloatArray:
    """Return the magnitude spectrum of each whole frame of the samples, as a float32 row."""
    magnitudes = np.empty((frame_count(len(stretch), len(window), hop), len(window) // 2 + 1), "f4")
    step = max(_FEWEST_FRAMES, _BATCH_VALUES // len(window))
    for start in range(0, len(magnitudes), step):
        out = magnitudes[start : start + step]
        transformed = scipy.fft.rfft(_windowed(stretch[start * hop :], window, hop, len(out)))
        _magnitudes(transformed.ravel().view(np.float32), out.ravel())
    return magnitudes
