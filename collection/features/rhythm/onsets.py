"""Note onsets from aubio's high-frequency-content detector."""

import aubio
import numpy as np

from collection.features.arrays import FloatArray
from collection.features.framing import RATE_HZ, Framer

# aubio's defaults differ between versions and from its manual, so each one is set here.
SIZE, HOP = 256, 128  # The paper's 512 and 256 at 44.1 kHz.
THRESHOLD = 0.3
SILENCE_DB = -70.0
SHORTEST_GAP_MS = 20.0


class OnsetDetector:
    def __init__(self) -> None:
        self._framer = Framer(HOP, HOP)
        self._detector = aubio.onset("hfc", SIZE, HOP, RATE_HZ)
        self._detector.set_threshold(THRESHOLD)
        self._detector.set_silence(SILENCE_DB)
        self._detector.set_minioi_ms(SHORTEST_GAP_MS)
        self._detector.set_compression(0.0)
        self._detector.set_awhitening(False)
        self._detector.set_delay(int(4.3 * HOP))
        self._onsets_s: list[float] = []

    def push(self, samples: FloatArray) -> None:
        detector = self._detector
        for hop in np.array(self._framer.push(samples)):
            if detector(hop)[0]:
                self._onsets_s.append(detector.get_last() / RATE_HZ)

    def onsets_s(self) -> FloatArray:
        return np.array(self._onsets_s)
