"""Cuts a stream of samples into frames, whatever the sizes of the blocks it arrives in."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from collection.features.arrays import FloatArray

RATE_HZ = 22_050  # Every descriptor starts from mono samples at this rate.


class Framer:
    """Frame i starts at sample i * hop, or is centred there."""

    def __init__(self, size: int, hop: int, *, centred: bool = False) -> None:
        self._size = size
        self._hop = hop
        self._pending: FloatArray = np.zeros(size // 2 if centred else 0, np.float32)

    def push(self, samples: FloatArray) -> FloatArray:
        """The frames that `samples` complete, one a row, as a read-only view."""
        joined = np.concatenate([self._pending, samples], dtype=np.float32)
        if len(joined) < self._size:
            self._pending = joined
            return np.empty((0, self._size), np.float32)
        frames = sliding_window_view(joined, self._size)[:: self._hop]
        self._pending = joined[len(frames) * self._hop :]
        return frames


class Rows:
    """Collects the rows that each block yields into one array."""

    def __init__(self, *shape: int, dtype: type = np.float32) -> None:
        self._parts: list[NDArray[Any]] = [np.empty((0, *shape), dtype)]

    def add(self, rows: NDArray[Any]) -> None:
        self._parts.append(rows.astype(self._parts[0].dtype, copy=False))

    def take(self) -> NDArray[Any]:
        """All rows so far. The parts are let go, so a long track is not held twice."""
        self._parts = [np.concatenate(self._parts)]
        return self._parts[0]
