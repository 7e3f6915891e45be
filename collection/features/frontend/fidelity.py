"""What a recording really holds, whatever its format claims: its bandwidth, bits and channels."""

import numpy as np
import scipy.fft
from scipy.ndimage import median_filter

from collection.audio.decoding.block import Block
from collection.features.arrays import TINY, FloatArray, runs

SIZE = 1024
FRAMES = 6  # From each block.
CLIFF_DB, CLIFF_HZ = 15.0, 900.0  # No instrument's spectrum falls so fast, and an encoder's does.
LOWEST_HZ = 3000.0
_WINDOW = np.blackman(SIZE).astype(np.float32)
_BLOCKS_AT_ONCE = 16
_DEPTHS = (8, 12, 16, 24)


class FidelityMeter:
    def __init__(self) -> None:
        self._levels_db: FloatArray = np.zeros(SIZE // 2 + 1)
        self._count = 0
        self._rate_hz = 0
        self._powers = np.zeros(2)  # Of the first channel, and of how the second differs from it.
        self._bits = 0
        self._waiting: list[FloatArray] = []

    def push(self, block: Block) -> None:
        samples = block.samples[0]
        self._rate_hz = self._rate_hz or block.rate_hz
        if block.rate_hz != self._rate_hz or len(samples) < FRAMES * SIZE:
            return
        frames = samples[: len(samples) // FRAMES * FRAMES].reshape(FRAMES, -1)[:, :SIZE]
        self._waiting.append(frames.copy())
        first, second = samples[::127], block.samples[:2, ::127][-1]
        self._powers += np.square(first).sum(), np.square(second - first).sum()
        if len(self._waiting) == _BLOCKS_AT_ONCE:
            self._measure()

    def _measure(self) -> None:
        if not self._waiting:
            return
        frames = np.concatenate(self._waiting)
        self._waiting.clear()
        frames = frames[frames.std(axis=1) > 1e-3]
        self._levels_db += 20 * np.log10(np.abs(scipy.fft.rfft(frames * _WINDOW)) + TINY).sum(
            axis=0
        )
        self._count += len(frames)
        if self._bits < 32:
            whole = (bits for bits in _DEPTHS if not (frames[:, :64] * 2.0 ** (bits - 1) % 1).any())
            self._bits = max(self._bits, next(whole, 32))

    def sample_bits(self) -> int | None:
        """Return the bits in use. It is 32 for samples that are no whole numbers."""
        self._measure()
        return self._bits or None

    @property
    def is_stereo(self) -> bool:
        return bool(self._powers[1] > 1e-3 * self._powers[0])

    def bandwidth_hz(self) -> float | None:
        """Return where the spectrum first falls off a cliff, or else half the sample rate."""
        self._measure()
        if not self._count:
            return None
        levels_db, bin_hz = self._levels_db / self._count, self._rate_hz / SIZE
        width = max(3, round(CLIFF_HZ / bin_hz))
        # Medians ignore a lone tone, such as a television's whistle.
        above_db = np.maximum.accumulate(median_filter(levels_db, 7)[::-1])[::-1]
        ends_hz = (bin_hz * end for _, end in runs(above_db[:-width] - above_db[width:] > CLIFF_DB))
        return next((end_hz for end_hz in ends_hz if end_hz > LOWEST_HZ), self._rate_hz / 2)
