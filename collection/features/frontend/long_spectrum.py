"""The magnitude spectrum of a whole track, from overlapping chunks of 1.45 s (Russell)."""

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import Framer
from collection.features.frontend.spectra import spectra

SIZE = 32_000  # The paper's 64,000 samples at 44.1 kHz.
_WINDOW = np.hamming(SIZE).astype(np.float32)


class LongSpectrum:
    def __init__(self) -> None:
        self._framer = Framer(SIZE, SIZE // 2)
        self.total = np.zeros(SIZE // 2 + 1)

    def push(self, samples: FloatArray) -> None:
        self.total += spectra(self._framer.push(samples), _WINDOW, SIZE // 2).sum(axis=0)
