"""Cuts a stream of samples into frames, whatever the sizes of the blocks it arrives in."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from collection.features.arrays import FloatArray

RATE_HZ = 22_050  # Every descriptor starts from mono samples at this rate.


class Framer:
    """Frame i starts at sample i * hop. With `centred`, that sample is its centre."""

    def __init__(self, size: int, hop: int, *, centred: bool = False) -> None:
        self._size = size
        self._hop = hop
        self._pending: FloatArray = np.zeros(size // 2 if centred else 0, np.float32)

    def push(self, samples: FloatArray) -> FloatArray:
        """Add samples, and return the stretch that holds the frames which they complete."""
        joined = np.concatenate([self._pending, samples], dtype=np.float32)
        count = frame_count(len(joined), self._size, self._hop)
        self._pending = joined[count * self._hop :]
        return joined[: (count - 1) * self._hop + self._size if count else 0]


def frame_count(samples: int, size: int, hop: int) -> int:
    return max(0, (samples - size) // hop + 1)


class Rows:
    """Collects the rows that each block yields into one array, which grows where it lies.

    Joining parts at the end would hold a long track twice.
    """

    def __init__(self, *shape: int, dtype: type = np.float32) -> None:
        self._rows: NDArray[Any] = np.empty((0, *shape), dtype)
        self._count = 0

    def add(self, rows: NDArray[Any]) -> None:
        end = self._count + len(rows)
        if end > len(self._rows):
            self._resize(end + end // 8)
        self._rows[self._count : end] = rows
        self._count = end

    def take(self) -> NDArray[Any]:
        """Return all the rows. Adding more afterwards invalidates them."""
        self._resize(self._count)
        return self._rows

    def _resize(self, count: int) -> None:
        self._rows.resize((count, *self._rows.shape[1:]), refcheck=False)
