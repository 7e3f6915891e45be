"""The 23 ms spectra that timbre and rhythm share."""

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.frontend.filter_banks import mel_bank
from collection.features.frontend.frame_features import FRAME_FEATURES, FRAME_SIZE, FrameFeatures
from collection.features.frontend.framing import RATE_HZ, Framer, Rows
from collection.features.frontend.packing import pack_magnitudes
from collection.features.frontend.spectra import spectra

HOP = 128
FRAME_RATE_HZ = RATE_HZ / HOP
FRAMES_PER_WINDOW = FRAME_SIZE // HOP  # Timbre reads every fourth frame: they do not overlap.
BANDS = 40
# Lossy encoders and old recordings lose the top first, so nothing relies on it.
HIGHEST_HZ = 10_000

_WINDOW = np.hamming(FRAME_SIZE + 1)[:-1].astype(np.float32)


class ShortSpectra:
    """Reduces each spectrum to mel bands, and every fourth to timbre features as well."""

    def __init__(self) -> None:
        # Four frames at a time, so that the timbre frames keep their places across blocks.
        self._framer = Framer(FRAME_SIZE * 2 - HOP, FRAME_SIZE)
        self._framer.push(np.zeros(FRAME_SIZE // 2, np.float32))
        bank = mel_bank(RATE_HZ, FRAME_SIZE, BANDS, HIGHEST_HZ, htk=True)
        self._bank = bank / bank.sum(axis=0)
        self._timbre = FrameFeatures()
        self.bands = Rows(BANDS, dtype=np.uint16)
        self.timbre = Rows(len(FRAME_FEATURES))
        self.rms = Rows()

    def push(self, samples: FloatArray) -> None:
        stretch = self._framer.push(samples)
        magnitudes = spectra(stretch, _WINDOW, HOP)
        self.bands.add(pack_magnitudes(magnitudes @ self._bank))
        # The third frame of each four starts on a multiple of the window's length.
        whole = stretch[2 * HOP : -HOP].reshape(-1, FRAME_SIZE)
        self.timbre.add(self._timbre.of(whole, magnitudes[2::FRAMES_PER_WINDOW]))
        centred = whole - whole.mean(axis=1, keepdims=True)
        self.rms.add(np.sqrt(np.einsum("ij,ij->i", centred, centred) / FRAME_SIZE))
