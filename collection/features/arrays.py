"""The array types that the numeric packages share."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.floating[Any]]
IntArray: TypeAlias = NDArray[np.signedinteger[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]

TINY = 1e-12  # Keeps a ratio finite where silence makes its denominator zero.


def unit_length(vectors: FloatArray) -> FloatArray:
    """Scale along the last axis to Euclidean length 1. Zero vectors stay zero."""
    lengths = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))[..., None]
    scaled: FloatArray = vectors / np.maximum(lengths, TINY)
    return scaled


def runs(mask: BoolArray) -> list[tuple[int, int]]:
    """Return the start and the exclusive end of each stretch of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def ramp(value: float, zero_at: float, one_at: float) -> float:
    """Return where `value` lies between two anchors, clipped to the range 0 to 1."""
    return float(min(1.0, max(0.0, (value - zero_at) / (one_at - zero_at))))


def chunks(rows: FloatArray, *, overlap: int = 0, size: int = 16_384) -> Iterator[FloatArray]:
    """Yield the rows in successive parts, so that a long track needs no long temporary arrays."""
    for start in range(0, max(1, len(rows) - overlap), size):
        yield rows[start : start + size + overlap]


def places_in(ids: IntArray, wanted: IntArray) -> IntArray:
    """Return where each of the wanted ids is among `ids`, or -1 if it is not."""
    places = np.full(max(ids.max(initial=0), wanted.max(initial=0)) + 1, -1)
    places[ids] = np.arange(len(ids))
    return places[wanted]


def widened(halves: FloatArray, factor: float = 1.0) -> FloatArray:
    """Multiply finite half-precision values by a factor under 65,536, in single precision.

    NumPy converts them one by one. Moving their bits into place is several times quicker.
    """
    bits = halves.view(np.int16).astype(np.int32)
    bits <<= 13
    bits &= np.int32(-0x70000001)  # Of the sign's four copies, the first stays.
    singles = bits.view(np.float32)
    singles *= np.float32(factor * 2.0**112)  # The two types' exponents are this far apart.
    return singles
