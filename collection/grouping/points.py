"""Points whose rows are made on demand, so that a small change copies no large array."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import NDArray

from collection.features.arrays import FloatArray


class Points(Protocol):
    """An array of points, or something that gives its rows. `points[:]` is the whole array."""

    def __len__(self) -> int: ...

    def __getitem__(self, chosen: Any, /) -> FloatArray: ...


@dataclass(frozen=True)
class OnDemand:
    """The points that `make` gives for these keys, which may be rows of a larger array."""

    make: Callable[[Any], FloatArray]
    keys: NDArray[Any]

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, chosen: Any, /) -> FloatArray:
        return self.make(self.keys[chosen])
