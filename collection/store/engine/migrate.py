"""Brings a database to this release's format, or refuses it."""

import logging
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import Connection, inspect

from collection.errors import CollectionError
from collection.paths import PathName
from collection.store.engine import sqlite_file
from collection.store.engine.database import LONGEST_WAIT_S, Database
from collection.store.engine.fitness import check_fitness
from collection.store.engine.lock_waits import reporting_waits

_IN_WHEEL = Path(__file__).with_name("migrations")
MIGRATIONS = _IN_WHEEL if _IN_WHEEL.is_dir() else Path(__file__).parents[3] / "migrations"
_ALEMBIC = threading.Lock()  # It keeps the connection that it is migrating in a global.

log = logging.getLogger(__name__)


def known_formats() -> list[str]:
    """Revision ids, oldest first, from the files' names: loading Alembic would slow each start."""
    return sorted(path.name.split("_")[0] for path in MIGRATIONS.glob("versions/[0-9]*.py"))


def open_library(db: PathName | None, *, must_exist: bool = False) -> Database:
    """Connect to a library, which is created or migrated as needed."""
    database = Database(db, must_exist=must_exist)
    try:
        bring_up_to_date(database)
    except BaseException:
        database.close()
        raise
    return database


def bring_up_to_date(database: Database) -> None:
    revision = database.read(format_of, database)
    if revision == known_formats()[-1]:
        return
    if revision is None and database.must_exist:
        raise database.absence()
    if database.is_sqlite and sqlite_file.is_read_only(database.file):
        raise CollectionError(
            f"{database.name} must be upgraded, but it or its folder is read-only. "
            "Copy it to a place that can be written, and give that with --db."
        )
    if revision is None:
        check_fitness(database)
    with migrating(database) as connection:
        upgrade(connection, "head")
    if database.is_sqlite:  # So that a copy of the file alone has its tables, even after a kill.
        sqlite_file.checkpoint(database.file)


def upgrade(connection: Connection, revision: str) -> None:
    """Run the migrations up to a revision, in the connection's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    config.attributes["connection"] = connection
    with _ALEMBIC:
        command.upgrade(config, revision)


@contextmanager
def migrating(database: Database) -> Iterator[Connection]:
    """The transaction in which revisions run. An older SQLite file is copied first."""
    revision = database.read(format_of, database)
    if database.is_sqlite and revision in known_formats()[:-1]:
        _keep_old_file(database, revision)
    elif revision in known_formats()[:-1]:
        log.warning("Upgrading %s from format %s.", database.name, revision)
    # SQLite alters a table by copying and dropping it, which must not cascade to other tables.
    with database.writing(foreign_keys=False) as connection:
        if database.is_sqlite:
            yield connection
        else:  # A client that only reads a table or a view keeps it from being altered.
            with reporting_waits(connection, f"The upgrade of {database.name}", LONGEST_WAIT_S):
                yield connection


def format_of(connection: Connection, database: Database) -> str | None:
    """Return the database's format, or None if it holds no library yet."""
    tables = set(inspect(connection).get_table_names())
    revision = None
    if "alembic_version" in tables:
        revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if revision is None or "track_rows" not in tables:
        # A PostgreSQL database may be shared with other programs. A SQLite file never is.
        if revision is not None or (database.is_sqlite and tables - {"alembic_version"}):
            raise CollectionError(
                f"{database.name} belongs to another program, and was left untouched. "
                "Give another --db."
            )
        _refuse_taken_names(database, {*tables, *inspect(connection).get_view_names()})
        return None
    if revision not in known_formats():
        raise CollectionError(
            f"{database.name} was written by a newer release (format {revision}; this one reads up "
            f"to {known_formats()[-1]}). Nothing was changed. Upgrade collection to open it."
        )
    return str(revision)


def _refuse_taken_names(database: Database, taken: set[str]) -> None:
    from collection.store.schema.family_tables import metadata
    from collection.store.schema.views import VIEWS

    if clashes := sorted(taken & {*metadata.tables, *VIEWS}):
        raise CollectionError(
            f"{database.name} already has another program's {', '.join(clashes)}, and was left "
            "untouched. Give another --db."
        )


def _keep_old_file(database: Database, revision: str | None) -> None:
    with database.explaining_errors(), closing(sqlite3.connect(database.file, timeout=60)) as file:
        backup = f"{database.file}.format-{revision}.bak"
        for leftover in ("", "-journal", "-wal", "-shm"):  # Of an upgrade that was killed.
            Path(f"{backup}.part{leftover}").unlink(missing_ok=True)
        with closing(sqlite3.connect(f"{backup}.part")) as copy:
            file.backup(copy)
        os.replace(f"{backup}.part", backup)
        log.warning("Upgrading %s. The old one is kept as %s", database.name, backup)
