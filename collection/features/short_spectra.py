"""The 23 ms spectra that timbre and rhythm share."""

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.framing import RATE_HZ, Framer, Rows
from collection.features.mel import mel_edges_hz, triangles
from collection.features.narrow import narrowed
from collection.features.spectra import spectra
from collection.features.timbre.frames import FRAME_FEATURES, FRAME_SIZE, FrameFeatures

HOP = 128
FRAME_RATE_HZ = RATE_HZ / HOP
FRAMES_PER_WINDOW = FRAME_SIZE // HOP  # Timbre reads every fourth frame: they do not overlap.
BANDS = 40
# Lossy encoders and old recordings lose the top first, so nothing relies on it.
BAND_EDGES_HZ = mel_edges_hz(BANDS, 10_000)

_BATCH = 256  # Frames transformed at once: small enough to stay in the processor's cache.
_WINDOW = np.hamming(FRAME_SIZE + 1)[:-1].astype(np.float32)
_BANK = triangles(BAND_EDGES_HZ, FRAME_SIZE)
_BANK /= _BANK.sum(axis=0)


class ShortSpectra:
    """Reduces each spectrum to mel bands, and every fourth to timbre features as well."""

    def __init__(self) -> None:
        # Four frames at a time, so that the timbre frames keep their places across blocks.
        self._framer = Framer(FRAME_SIZE * 2 - HOP, FRAME_SIZE)
        self._framer.push(np.zeros(FRAME_SIZE // 2, np.float32))
        self._timbre = FrameFeatures()
        self.bands = Rows(BANDS, dtype=np.uint16)
        self.timbre = Rows(len(FRAME_FEATURES))
        self.rms = Rows()

    def push(self, samples: FloatArray) -> None:
        groups = self._framer.push(samples)
        step = _BATCH // FRAMES_PER_WINDOW
        for start in range(0, len(groups), step):
            frames = np.lib.stride_tricks.sliding_window_view(
                groups[start : start + step], FRAME_SIZE, axis=1
            )[:, ::HOP]
            magnitudes = spectra(frames, _WINDOW)
            bands = magnitudes.reshape(-1, magnitudes.shape[-1]) @ _BANK
            self.bands.add(narrowed(bands))
            # The third frame of each four starts on a multiple of the window's length.
            whole = frames[:, 2]
            self.timbre.add(self._timbre.of(whole, magnitudes[:, 2]))
            power = np.einsum("ij,ij->i", centred := whole - whole.mean(axis=1)[:, None], centred)
            self.rms.add(np.sqrt(power / FRAME_SIZE))
