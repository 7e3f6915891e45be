"""Arrays as bytes: the type's letter, the number of axes, their lengths, then the values.

All little-endian. NumPy's own format has a 128-byte header that is too slow to parse for every
track of a large library. Unsigned bytes are mostly zeros here, and are always deflated. Other large
arrays are if that saves a tenth, with their values' first bytes together, then their second, and so
on. _DEFLATED is then added to the number of axes.
"""

import struct
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from collection.features.arrays import FloatArray, widened

_TYPES = {"e": "<f2", "f": "<f4", "b": "i1", "B": "u1", "i": "<i4"}
_DEFLATED = 128
_WORTH_TRYING = range(1300, 100_000)  # In bytes. The few larger arrays must be quick to read.


def pack(array: NDArray[Any]) -> bytes:
    """Wider types are stored in 32 bits."""
    letter = array.dtype.char if array.dtype.char in _TYPES else array.dtype.kind
    stored, axes = array.astype(_TYPES[letter], copy=False), array.ndim
    values = stored.tobytes()
    if letter == "B":
        values = zlib.compress(values)
    elif len(values) in _WORTH_TRYING:
        deflater = zlib.compressobj(strategy=zlib.Z_RLE)
        planes = np.frombuffer(values, "u1").reshape(-1, stored.itemsize).T
        shorter = b"".join(
            deflater.compress(p.tobytes()) + deflater.flush(zlib.Z_BLOCK) for p in planes
        )
        shorter += deflater.flush()
        if len(shorter) < 0.9 * len(values):
            values, axes = shorter, axes + _DEFLATED
    return struct.pack(f"<cB{array.ndim}I", letter.encode(), axes, *array.shape) + values


def unpack(blob: bytes) -> NDArray[Any]:
    """A read-only array."""
    letter, (is_deflated, axes) = chr(blob[0]), divmod(blob[1], _DEFLATED)
    kind, values = np.dtype(_TYPES[letter]), memoryview(blob)[2 + 4 * axes :]
    plain = zlib.decompress(values) if is_deflated or letter == "B" else values
    if is_deflated:
        joined = np.column_stack(list(np.frombuffer(plain, "u1").reshape(kind.itemsize, -1)))
        plain = joined.tobytes()
    return np.frombuffer(plain, kind).reshape(struct.unpack_from(f"<{axes}I", blob, 2))


def unpack_alike(packed: Sequence[bytes]) -> FloatArray:
    """Unpack finite half-precision arrays of one shape, too small to be deflated, each as a row."""
    first = unpack(packed[0])
    header = len(packed[0]) - first.nbytes
    rows = np.empty((len(packed), first.size), np.float32)
    for start in range(0, len(packed), 100):
        joined = b"".join([blob[header:] for blob in packed[start : start + 100]])
        rows[start : start + 100] = widened(np.frombuffer(joined, "<f2")).reshape(-1, first.size)
    return rows
