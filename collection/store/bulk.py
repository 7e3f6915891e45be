"""Reads and writes of many rows at once."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Column, Connection, Select, Table

from collection.features.arrays import IntArray

T = TypeVar("T")
_MOST_PARAMETERS = 30_000


def batches(items: Iterable[T], size: int = 5000) -> Iterator[list[T]]:
    """The default size fits in one statement's parameters on both databases."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def fetch(connection: Connection, query: str | Select[Any]) -> list[tuple[Any, ...]]:
    """Read plain tuples straight from the driver. SQLite gives its flags as 0 and 1."""
    if not isinstance(query, str):
        query = str(query.compile(connection, compile_kwargs={"literal_binds": True}))
    driver: Any = connection.connection.driver_connection
    cursor = driver.cursor() if connection.dialect.name == "sqlite" else driver.cursor(binary=True)
    return list(cursor.execute(query).fetchall())


def fetch_integers(connection: Connection, columns: Sequence[str], source: str) -> list[IntArray]:
    """Read columns of integers that are never NULL. Each travels as one text, not as many rows."""
    join = "group_concat" if connection.dialect.name == "sqlite" else "string_agg"
    joined = ", ".join(f"{join}(CAST({column} AS TEXT), ',')" for column in columns)
    [texts] = fetch(connection, f"SELECT {joined} FROM {source}")
    return [np.fromstring(text or "", np.int64, sep=",") for text in texts]


@contextmanager
def indexed_afterwards(connection: Connection, table: Table, columns: Set[str]) -> Iterator[None]:
    """Build the indexes on some columns again after most rows are written, which is quicker.

    On PostgreSQL that would shut readers out of the table, so there the indexes stay.
    """
    indexes = table.indexes if connection.dialect.name == "sqlite" else set()
    indexes = {index for index in indexes if not columns.isdisjoint(index.columns.keys())}
    for index in indexes:
        index.drop(connection)
    yield
    for index in indexes:
        index.create(connection)


def update_rows(
    connection: Connection,
    table: Table,
    columns: Mapping[str, Sequence[float] | NDArray[Any]],
    *,
    is_zero_null: bool = False,
) -> None:
    """Change numbers and flags in place. `columns` holds the table's key too.

    With `is_zero_null`, a 0 is stored as NULL where it can be. The drivers are slow with None.
    """
    keys = table.primary_key.columns.keys()
    if not len(columns[keys[0]]):
        return
    names = [name for name in columns if name not in keys]
    nulled = {name for name in names if is_zero_null and table.c[name].nullable}
    if connection.dialect.name != "sqlite":
        from collection.store.engine.postgres_arrays import update_from_arrays

        update_from_arrays(connection, table, columns, nulled)
        return
    changes = ", ".join(f"{name} = {'nullif(?, 0)' if name in nulled else '?'}" for name in names)
    chosen = " AND ".join(f"{key} = ?" for key in keys)
    rows = zip(*(np.asarray(columns[name]).tolist() for name in names + keys), strict=True)
    driver: Any = connection.connection.driver_connection
    driver.executemany(f"UPDATE {table.name} SET {changes} WHERE {chosen}", rows)


def insert_rows(
    connection: Connection, table: Table, columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """Insert plain Python values by the driver's fastest way."""
    target = f"{table.name} ({', '.join(columns)})"
    if connection.dialect.name == "sqlite":
        statement = f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))})"
        for batch in batches(rows, 20_000):
            connection.exec_driver_sql(statement, [tuple(row) for row in batch])
        return
    driver: Any = connection.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def add_row(connection: Connection, table: Table, **values: object) -> int:
    """Insert one row, and return the id that it was given."""
    added = table.insert().values(values).returning(*table.primary_key)
    return int(connection.execute(added).scalar_one())


def delete_rows(connection: Connection, ids: Iterable[int], *columns: Column[int]) -> None:
    """From each column's table, delete the rows that have one of these ids in that column."""
    for batch in batches(ids):
        for column in columns:
            connection.execute(column.table.delete().where(column.in_(batch)))


def insert_together(connection: Connection, rows: Mapping[Table, Sequence[Sequence[Any]]]) -> None:
    """Insert a few whole rows into each of many tables.

    On PostgreSQL a COPY for each would spend most of its time waiting, so they share a pipeline.
    """
    if connection.dialect.name == "sqlite":
        for table, its_rows in rows.items():
            insert_rows(connection, table, table.c.keys(), its_rows)
        return
    from psycopg import RawCursor

    driver: Any = connection.connection.driver_connection
    with driver.pipeline(), RawCursor(driver) as cursor:
        for table, its_rows in rows.items():
            for batch in batches(its_rows, _MOST_PARAMETERS // len(table.c)):
                marks = (f"${number + 1}" for number in range(len(batch) * len(table.c)))
                values = ", ".join(f"({', '.join(row)})" for row in batches(marks, len(table.c)))
                sql = f"INSERT INTO {table.name} ({', '.join(table.c.keys())}) VALUES {values}"
                cursor.execute(sql, [*chain.from_iterable(batch)], prepare=False)


def among(ids: Iterable[int]) -> str:
    """Write SQL that tests for one of these ids."""
    return f"IN ({', '.join(f'{number:d}' for number in ids) or 'NULL'})"


def execute_together(connection: Connection, statements: Sequence[str]) -> None:
    """Run statements that have no parameters. PostgreSQL takes them all in one round trip."""
    for sql in statements if connection.dialect.name == "sqlite" else [";".join(statements)]:
        connection.exec_driver_sql(sql)
