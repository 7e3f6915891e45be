"""Sends columns of numbers to PostgreSQL in its binary form, which is far quicker than text."""

import struct
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from psycopg import Connection, postgres, pq
from psycopg.adapt import Dumper

_DOUBLE = postgres.types["float8"]


class _DoublesDumper(Dumper):
    format, oid = pq.Format.BINARY, _DOUBLE.array_oid

    def dump(self, values: Any) -> bytes:
        """The header says: one dimension, no NULLs, the type, the length and the first index."""
        cells = np.empty(len(values), [("size", ">i4"), ("value", ">f8")])
        cells["size"], cells["value"] = 8, values
        return struct.pack(">5i", 1, 0, _DOUBLE.oid, len(values), 1) + cells.tobytes()


def execute_with_arrays(driver: Connection[Any], sql: str, arrays: Iterable[ArrayLike]) -> None:
    """Give each `%b` an array of double precision, which holds any id or rank exactly."""
    with driver.cursor() as cursor:
        cursor.adapters.register_dumper(np.ndarray, _DoublesDumper)
        cursor.execute(sql, [np.asarray(array) for array in arrays], prepare=False)
