"""Magnitudes in 16 bits, so that hours of them fit in memory.

They are the middle bits of a float32, for values from 2^-15 to 2^17, with eleven bits of precision.
NumPy's float16 has about the same range, but converts ten times more slowly.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from collection.features.arrays import FloatArray

Packed: TypeAlias = NDArray[np.uint16]

_SHIFT = np.uint32(12)
_SMALLEST, _LARGEST = np.float32(2.0**-15), np.float32(2.0**16.9)
_BASE = _SMALLEST.view(np.uint32)


def pack_magnitudes(magnitudes: FloatArray) -> Packed:
    bits = np.minimum(magnitudes + _SMALLEST, _LARGEST).view(np.uint32)
    return np.asarray((bits - _BASE) >> _SHIFT, np.uint16)


def unpack_magnitudes(narrow: Packed) -> FloatArray:
    return ((narrow.astype(np.uint32) << _SHIFT) + _BASE).view(np.float32) - _SMALLEST
