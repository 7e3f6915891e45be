"""Keeps the difference between left and right, which tells what stands outside the centre."""

import numpy as np

from collection.audio.decoding.block import Block
from collection.features.arrays import FloatArray
from collection.features.frontend.excerpts import CHUNK, STEP, Excerpts
from collection.features.frontend.framing import RATE_HZ
from collection.features.kernel import kernel

SIDE_RATE_HZ = RATE_HZ // 2


@kernel
def _mean_differences(left: FloatArray, right: FloatArray, ratio: float, out: FloatArray) -> None:
    """Resample (L-R)/2 by averaging four samples. Only the side's spectral level is ever used."""
    last = len(left) - 4
    for i in range(len(out)):
        at = np.uint64(min(int(i * ratio), last))
        total = np.float32(0)
        for k in range(4):
            total += left[at + np.uint64(k)] - right[at + np.uint64(k)]
        out[i] = total * np.float32(0.125)


class StereoSide:
    """Its excerpts cover the same steps as those of the mono signal, at SIDE_RATE_HZ."""

    def __init__(self) -> None:
        self._excerpts = Excerpts(STEP // 2)
        self._pending = np.zeros(0, np.float32)
        self._time_s = 0.0

    def push(self, block: Block) -> None:
        start = round(self._time_s * SIDE_RATE_HZ)
        self._time_s += block.duration_s
        side = np.zeros(round(self._time_s * SIDE_RATE_HZ) - start, np.float32)
        if {"FL", "FR"} <= set(block.channels) and block.samples.shape[1] >= 4:
            left, right = (block.samples[block.channels.index(name)] for name in ("FL", "FR"))
            _mean_differences(left, right, block.rate_hz / SIDE_RATE_HZ, side)
        self._pending = np.concatenate([self._pending, side])
        while len(self._pending) >= CHUNK // 2:
            self._excerpts.push(self._pending[: CHUNK // 2])
            self._pending = self._pending[CHUNK // 2 :]

    def finish(self) -> Excerpts:
        self._excerpts.push(self._pending)
        return self._excerpts
