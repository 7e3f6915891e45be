"""Arrays as bytes: the type's letter, the number of axes, their lengths, then the values.

All little-endian. NumPy's own format has a 128-byte header that is too slow to parse for every
track of a large library. Unsigned bytes are mostly zeros here, and are deflated.
"""

import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

_TYPES = {"e": "<f2", "f": "<f4", "b": "i1", "B": "u1", "i": "<i4"}


def pack(array: NDArray[Any]) -> bytes:
    """Wider types are stored in 32 bits."""
    letter = array.dtype.char if array.dtype.char in _TYPES else array.dtype.kind
    header = struct.pack(f"<cB{array.ndim}I", letter.encode(), array.ndim, *array.shape)
    values = array.astype(_TYPES[letter], copy=False).tobytes()
    return header + (zlib.compress(values) if letter == "B" else values)


def unpack(blob: bytes) -> NDArray[Any]:
    """A read-only array."""
    shape = struct.unpack_from(f"<{blob[1]}I", blob, 2)
    letter, values = chr(blob[0]), memoryview(blob)[2 + 4 * blob[1] :]
    plain = zlib.decompress(values) if letter == "B" else values
    return np.frombuffer(plain, _TYPES[letter]).reshape(shape)
