"""The 17 features of one 23 ms analysis window (Tzanetakis and Cook, as Marsyas has them)."""

import numpy as np
import scipy.fft

from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.filter_banks import triangles
from collection.features.frontend.framing import RATE_HZ
from collection.features.kernel import kernel

FRAME_SIZE = 512
MFCCS = 13
ROLLOFF_SHARE = 0.85
FRAME_FEATURES = (
    *(f"mfcc{i}" for i in range(MFCCS)),
    "centroid",
    "rolloff",
    "flux",
    "zero_crossings",
)

_LINEAR_EDGES_HZ = 400 / 3 + 200 / 3 * np.arange(13)
MFCC_EDGES_HZ = np.append(_LINEAR_EDGES_HZ, _LINEAR_EDGES_HZ[-1] * 1.0711703 ** np.arange(1, 30))
_BANK = triangles(MFCC_EDGES_HZ, FRAME_SIZE)
_DCT = scipy.fft.dct(np.eye(40, dtype=np.float32), norm="ortho")[:, :MFCCS].copy()
_BIN_HZ = RATE_HZ / FRAME_SIZE


@kernel
def _shape(frames: FloatArray, magnitudes: FloatArray, last: FloatArray, out: FloatArray) -> None:
    bins = magnitudes.shape[1]
    for t in range(len(frames)):
        spectrum = magnitudes[t]
        total = moment = power = np.float32(0)
        for k in range(bins):
            total += spectrum[k]
            moment += np.float32(k) * spectrum[k]
            power += spectrum[k] * spectrum[k]
        below, rolloff = spectrum[0], 0
        while below < ROLLOFF_SHARE * total and rolloff < bins - 1:
            rolloff += 1
            below += spectrum[rolloff]
        scale, flux = np.float32(1 / (np.sqrt(power) + TINY)), np.float32(0)
        for k in range(bins):
            change = spectrum[k] * scale - last[k]
            flux += change * change
            last[k] = spectrum[k] * scale
        frame, crossings = frames[t], 0
        for i in range(1, len(frame)):
            crossings += (frame[i] < 0) != (frame[i - 1] < 0)
        out[t, 0] = moment / (total + TINY) * _BIN_HZ
        out[t, 1] = rolloff * _BIN_HZ
        out[t, 2] = flux
        out[t, 3] = crossings


class FrameFeatures:
    """Turns successive windows into rows of FRAME_FEATURES.

    Centroid and rolloff are in Hz, zero crossings are a count, and flux is the squared distance
    between successive spectra of unit length.
    """

    def __init__(self) -> None:
        self._last = np.zeros(FRAME_SIZE // 2 + 1, np.float32)

    def of(self, frames: FloatArray, magnitudes: FloatArray) -> FloatArray:
        magnitudes = np.ascontiguousarray(magnitudes)
        shape = np.empty((len(frames), 4), np.float32)
        _shape(frames, magnitudes, self._last, shape)
        mfccs = np.log10(np.maximum(np.square(magnitudes) @ _BANK, np.float32(TINY))) @ _DCT
        return np.hstack([mfccs, shape])
