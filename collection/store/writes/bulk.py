"""Reads and writes of many rows at once."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any, TypeVar

from sqlalchemy import Connection, Select, Table, delete

T = TypeVar("T")


def batches(items: Iterable[T], size: int = 5000) -> Iterator[list[T]]:
    """The default size fits in one statement's parameters on both databases."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def replace_rows(connection: Connection, table: Table, rows: Iterable[Mapping[str, Any]]) -> None:
    """Make these the whole table. A column that a row leaves out is NULL."""
    columns = table.c.keys()
    sync_rows(connection, table, [tuple(map(row.get, columns)) for row in rows])


def sync_rows(connection: Connection, table: Table, rows: Sequence[tuple[Any, ...]]) -> None:
    """Make these the whole table, and rewrite only the groups of rows that differ.

    A group is the rows that share their first column.
    """
    stored = fetch(connection, f"SELECT {', '.join(table.c.keys())} FROM {table.name}")
    changed = {row[0] for row in set(stored).symmetric_difference(rows)}
    if 2 * len(changed) > len(stored):
        connection.execute(delete(table))
    else:
        for batch in batches(changed):
            connection.execute(delete(table).where(table.c[0].in_(batch)))
        rows = [row for row in rows if row[0] in changed]
    insert_rows(connection, table, table.c.keys(), sorted(rows, key=itemgetter(0)))


def fetch(connection: Connection, query: str | Select[Any]) -> list[tuple[Any, ...]]:
    """Read plain tuples straight from the driver. SQLite gives its flags as 0 and 1."""
    if not isinstance(query, str):
        query = str(query.compile(connection, compile_kwargs={"literal_binds": True}))
    driver: Any = connection.connection.driver_connection
    cursor = driver.cursor() if connection.dialect.name == "sqlite" else driver.cursor(binary=True)
    return list(cursor.execute(query).fetchall())


def fetch_columns(connection: Connection, sql: str, count: int) -> list[list[Any]]:
    """Read the `count` columns of a query, each as a list."""
    rows = fetch(connection, sql)
    return [list(map(itemgetter(place), rows)) for place in range(count)]


def update_rows(connection: Connection, table: Table, columns: Mapping[str, Sequence[Any]]) -> None:
    """Change numbers and flags in place. `columns` holds the table's key too, and None for NULL."""
    keys = table.primary_key.columns.keys()
    names = [name for name in columns if name not in keys]
    if not len(columns[keys[0]]):
        return
    if connection.dialect.name == "sqlite":
        changes, chosen = ([f"{name} = ?" for name in own] for own in (names, keys))
        sql = f"UPDATE {table.name} SET {', '.join(changes)} WHERE {' AND '.join(chosen)}"
        driver: Any = connection.connection.driver_connection
        driver.executemany(sql, zip(*(columns[name] for name in names + keys), strict=True))
        return
    types = (table.c[name].type.compile(connection.dialect) for name in columns)
    # Each column travels as one array literal, so the driver need not adapt every value.
    arrays = ("{" + repr(list(own))[1:-1].replace("None", "NULL") + "}" for own in columns.values())
    connection.exec_driver_sql(
        f"""UPDATE {table.name} own SET {", ".join(f"{name} = new.{name}" for name in names)}
        FROM unnest({", ".join(f"%s::{kind}[]" for kind in types)}) AS new ({", ".join(columns)})
        WHERE {" AND ".join(f"own.{key} = new.{key}" for key in keys)}""",
        tuple(arrays),
    )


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
