"""Copies a library, as it is at one instant, into a SQLite file."""

import os
import sqlite3
import tempfile
from contextlib import closing

from sqlalchemy import Connection, Table, insert, select

from collection.errors import CollectionError
from collection.paths import readable
from collection.store.engine import sqlite_file
from collection.store.engine.database import Database
from collection.store.engine.migrate import open_library
from collection.store.schema.family_tables import metadata


def back_up(database: Database, target: str, *, may_replace: bool) -> None:
    """Write the copy beside the target first, so that a failure leaves an earlier one whole."""
    name = readable(target)
    if database.is_sqlite and os.path.exists(target) and os.path.samefile(target, database.file):
        raise CollectionError(f"{name} is the library itself. Give another file.")
    if os.path.lexists(target) and not may_replace:
        raise CollectionError(f"{name} exists, and was left as it is. To replace it: --force")
    if os.path.exists(f"{target}-wal"):
        raise CollectionError(f"{name} is in use, or was not closed. Give another file.")
    try:
        with tempfile.TemporaryDirectory(prefix=".backup-", dir=os.path.dirname(target)) as folder:
            copy = os.path.join(folder, "library.db")
            (_copy_file if database.is_sqlite else _copy_tables)(database, copy)
            os.replace(copy, target)
    except OSError as error:
        raise CollectionError(f"{name} cannot be written: {error.strerror}.") from error


def _copy_file(database: Database, target: str) -> None:
    with (
        database.explaining_errors(),
        closing(sqlite_file.connect(database.file, for_reading=True, timeout=60)) as source,
        closing(sqlite3.connect(target)) as copy,
    ):
        source.backup(copy)


def _copy_tables(database: Database, target: str) -> None:
    with closing(open_library(target)) as copy, database.reading() as source, copy.writing() as to:
        for table in metadata.sorted_tables:
            rows = source.execute(select(table), execution_options={"yield_per": 2000})
            for batch in rows.mappings().partitions():
                to.execute(insert(table), [dict(row) for row in batch])
            if table.dialect_options["sqlite"]["autoincrement"]:
                _copy_counter(source, to, table)


def _copy_counter(source: Connection, written: Connection, table: Table) -> None:
    """Ids of rows that were deleted must not be given out again."""
    [key] = table.primary_key
    last = source.exec_driver_sql(
        f"SELECT pg_sequence_last_value(pg_get_serial_sequence('{table.name}', '{key.name}'))"
    ).scalar()
    if last:
        written.exec_driver_sql("DELETE FROM sqlite_sequence WHERE name = ?", (table.name,))
        written.exec_driver_sql("INSERT INTO sqlite_sequence VALUES (?, ?)", (table.name, last))
