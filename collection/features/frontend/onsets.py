"""Note onsets by aubio's high-frequency-content method (Brossier), which the entropy paper uses.

aubio takes a call and a phase spectrum for each hop. This works on whole blocks, which is several
times quicker, and a test holds it to the same onsets.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ, Framer, Rows
from collection.features.frontend.spectra import spectra

SIZE, HOP = 256, 128  # The paper's 512 and 256 at 44.1 kHz.
THRESHOLD = 0.3
SILENCE_DB = -70.0
SHORTEST_GAP_MS = 20.0
DELAY = int(4.3 * HOP)

_WINDOW = np.hanning(SIZE + 1)[:-1].astype(np.float32)
_WEIGHTS = np.arange(1, SIZE // 2 + 2, dtype=np.float32)
_SPAN = 7  # Each value is judged among five before it and one after.


def _smoothing() -> FloatArray:
    """A short low-pass, run forwards and then backwards over one span, as a matrix."""
    response = np.convolve(0.15998789 * np.array([1, 2, 1]), (-0.23484048) ** np.arange(_SPAN))
    forwards = sum(response[k] * np.eye(_SPAN, k=k) for k in range(_SPAN))
    return np.asarray(forwards @ np.transpose(forwards), np.float32)


class OnsetDetector:
    def __init__(self) -> None:
        self._framer = Framer(SIZE, HOP, centred=True)
        self._content, self._power = Rows(), Rows()

    def push(self, samples: FloatArray) -> None:
        stretch = self._framer.push(samples)
        self._content.add(spectra(stretch, _WINDOW, HOP) @ _WEIGHTS)
        latest = stretch[HOP:].reshape(-1, HOP)  # The second half of each frame.
        self._power.add(np.einsum("ij,ij->i", latest, latest) / HOP)

    def onsets_s(self) -> FloatArray:
        is_audible = self._power.take() >= 10 ** (SILENCE_DB / 10)
        if not len(is_audible):
            return np.zeros(0)
        spans = sliding_window_view(np.pad(self._content.take(), (_SPAN + 1, 0)), _SPAN)
        smooth = np.ascontiguousarray(spans) @ _smoothing()
        judged = smooth[:, -2] - THRESHOLD * smooth.mean(axis=1)
        smooth.sort(axis=1)
        excess = judged - smooth[:, _SPAN // 2]
        left, top, right = excess[:-2], excess[1:-1], excess[2:]
        hops = np.flatnonzero((top > np.maximum(left, right).clip(0)) & is_audible)
        places = hops + 1 + 0.5 * (left - right)[hops] / (left - 2 * top + right)[hops]
        shortest = round(SHORTEST_GAP_MS * RATE_HZ / 1000)
        starts = [DELAY] if is_audible[0] else []  # Sound from the very start is an onset.
        for sample in np.rint(places * HOP).tolist():
            if sample > (starts[-1] if starts else 0) + shortest:
                starts.append(max(sample, DELAY))
        return np.asarray((np.array(starts) - DELAY) / RATE_HZ)
