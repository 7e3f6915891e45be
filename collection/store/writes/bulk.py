"""Reads and writes of many rows at once."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeVar

from sqlalchemy import Connection, Table, delete

T = TypeVar("T")


def batches(items: Iterable[T], size: int = 5000) -> Iterator[list[T]]:
    """The default size fits in one statement's parameters on both databases."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def replace_rows(connection: Connection, table: Table, rows: Iterable[Mapping[str, Any]]) -> None:
    """Make these the whole table. A column that a row leaves out is NULL."""
    columns = table.c.keys()
    connection.execute(delete(table))
    insert_rows(connection, table, columns, ([row.get(name) for name in columns] for row in rows))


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
