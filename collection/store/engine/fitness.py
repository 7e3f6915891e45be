"""Checks, before anything is written, that a database can hold a library."""

import logging
import sqlite3
from contextlib import closing, suppress

from collection.errors import CollectionError
from collection.store.engine import sqlite_file
from collection.store.engine.database import Database

OLDEST_SQLITE = (3, 35)  # The first with RETURNING.
OLDEST_POSTGRES = 12

log = logging.getLogger(__name__)


def check_fitness(database: Database) -> None:
    if database.is_sqlite:
        _check_sqlite(database)
        return
    with database.reading() as connection:
        version, encoding = connection.exec_driver_sql(
            "SELECT current_setting('server_version_num'), current_setting('server_encoding')"
        ).one()
    if int(version) // 10_000 < OLDEST_POSTGRES:
        raise CollectionError(
            f"{database.name} runs PostgreSQL {int(version) // 10_000}, and version "
            f"{OLDEST_POSTGRES} or later is needed. Nothing was changed."
        )
    if encoding not in ("UTF8", "SQL_ASCII"):  # The second stores any bytes as they are.
        raise CollectionError(
            f"{database.name} has the encoding {encoding}, which cannot hold every name. Nothing "
            "was changed. Make one in UTF8: createdb --encoding UTF8 --template template0 NAME"
        )


def _check_sqlite(database: Database) -> None:
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        raise CollectionError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and version "
            f"{OLDEST_SQLITE[0]}.{OLDEST_SQLITE[1]} or later is needed. Use a newer Python."
        )
    is_shared = sqlite_file.is_on_a_share(database.file)
    if is_shared:
        log.warning(
            "%s is on a network share, where SQLite is slow and must be used from one machine "
            "only. Queries will wait for each write. A local disk or PostgreSQL is safer.",
            database.name,
        )
    # A write-ahead log lets queries go on while a run writes, but needs shared memory.
    with (
        database.explaining_errors(),
        closing(sqlite_file.connect(database.file, timeout=5)) as file,
    ):
        if (file.execute("PRAGMA journal_mode").fetchone()[0] == "wal") == is_shared:
            database.engine.dispose()
            with suppress(sqlite3.OperationalError):  # Another program has it open.
                file.execute(f"PRAGMA journal_mode = {'DELETE' if is_shared else 'WAL'}")
