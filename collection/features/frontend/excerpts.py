"""Keeps a track's samples for the analysers that choose their own passages once it has ended."""

import numpy as np
from numpy.typing import NDArray

from collection.features.arrays import TINY, BoolArray, FloatArray, IntArray

STEP = 1024  # Samples are asked for in steps of this many, which are the frames of the peaks.
CHUNK_STEPS = 128
CHUNK = CHUNK_STEPS * STEP  # About six seconds.
MOST_CHUNKS = 104  # Just over ten minutes, or 27 MB.


class Excerpts:
    """Holds all of a usual track, and evenly spaced chunks of a longer one, in 16 bits."""

    def __init__(self, step: int = STEP) -> None:
        self._step = step
        self._chunks: dict[int, tuple[NDArray[np.int16], float]] = {}
        self._count = 0
        self._stride = 1

    def push(self, chunk: FloatArray) -> None:
        """Add CHUNK_STEPS steps of samples. Only the last chunk may be shorter."""
        if self._count % self._stride == 0 and len(chunk):
            unit = (max(float(chunk.max()), -float(chunk.min())) + TINY) / 32767
            whole = np.zeros(CHUNK_STEPS * self._step, np.int16)
            whole[: len(chunk)] = np.rint(chunk * np.float32(1 / unit))
            self._chunks[self._count] = whole.reshape(-1, self._step), unit
        self._count += 1
        if len(self._chunks) > MOST_CHUNKS:
            self._stride *= 2
            self._chunks = {i: chunk for i, chunk in self._chunks.items() if i % self._stride == 0}

    def has(self, steps: IntArray) -> BoolArray:
        """Tell for each step whether its samples were kept."""
        return np.isin(steps // CHUNK_STEPS, list(self._chunks))

    def samples(self, steps: IntArray) -> FloatArray:
        """Join the samples of some kept steps."""
        numbers, rows = np.divmod(steps, CHUNK_STEPS)
        joined = np.empty((len(steps), self._step), np.float32)
        for number in np.unique(numbers).tolist():
            chunk, unit = self._chunks[number]
            joined[numbers == number] = chunk[rows[numbers == number]] * np.float32(unit)
        return joined.ravel()
