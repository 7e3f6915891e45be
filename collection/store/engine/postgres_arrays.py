"""Sends columns of numbers to PostgreSQL in its binary form, which is far quicker than text."""

import struct
from collections.abc import Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from psycopg import postgres, pq
from psycopg.adapt import Dumper
from sqlalchemy import Connection, Table

_DOUBLE = postgres.types["float8"]


class _DoublesDumper(Dumper):
    format, oid = pq.Format.BINARY, _DOUBLE.array_oid

    def dump(self, values: Any) -> bytes:
        """The header says: one dimension, no NULLs, the type, the length and the first index."""
        cells = np.empty(len(values), [("size", ">i4"), ("value", ">f8")])
        cells["size"], cells["value"] = 8, values
        return struct.pack(">5i", 1, 0, _DOUBLE.oid, len(values), 1) + cells.tobytes()


def update_from_arrays(
    connection: Connection, table: Table, columns: Mapping[str, ArrayLike], nulled: Set[str]
) -> None:
    """Change rows in one statement, and store a 0 as NULL in the `nulled` columns.

    Each column travels in double precision, which holds any id or rank exactly.
    """
    keys = table.primary_key.columns.keys()

    def sent(name: str) -> str:
        kind = table.c[name].type.compile(connection.dialect)
        value = f"nullif(new.{name}, 0)" if name in nulled else f"new.{name}"
        return f"{value} <> 0" if kind == "BOOLEAN" else f"{value}::{kind}"

    sql = f"""UPDATE {table.name} stored
        SET {", ".join(f"{name} = {sent(name)}" for name in columns if name not in keys)}
        FROM unnest({", ".join(["%b"] * len(columns))}) AS new ({", ".join(columns)})
        WHERE {" AND ".join(f"stored.{key} = {sent(key)}" for key in keys)}"""
    driver: Any = connection.connection.driver_connection
    with driver.cursor() as cursor:
        cursor.adapters.register_dumper(np.ndarray, _DoublesDumper)
        cursor.execute(sql, [np.asarray(array) for array in columns.values()], prepare=False)
