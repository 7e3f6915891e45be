"""Lets one run at a time work on a library. The lock ends with its process, however that ends."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from collection.errors import CollectionError
from collection.store.engine.database import Database

_RUN_LOCK = 0x636F6C52


@contextmanager
def sole_run(database: Database) -> Iterator[None]:
    with _attempt(database, wait_s=2) as is_held:
        if not is_held:
            raise CollectionError(
                f"Another index is already running on {database.name}. "
                "Wait for it or stop it; `collection status` shows how far it is."
            )
        yield


def is_running(database: Database) -> bool:
    with _attempt(database, wait_s=0.05) as is_held:
        return not is_held


@contextmanager
def _attempt(database: Database, *, wait_s: float) -> Iterator[bool]:
    if database.is_sqlite:
        # An empty SQLite file gives a lock that works wherever the database itself does.
        with database.explaining_errors():
            lock = sqlite3.connect(f"{database.file}-lock", timeout=wait_s, isolation_level=None)
        with closing(lock):
            try:
                lock.execute("PRAGMA journal_mode = OFF")
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError:
                is_held = False
            else:
                is_held = True
            yield is_held
        return
    with database.explaining_errors(), database.engine.connect() as connection:
        connection.execution_options(isolation_level="AUTOCOMMIT")
        connection.detach()  # Closing it must end the server's session, and so the lock.
        ask = f"SELECT pg_try_advisory_lock({_RUN_LOCK})"
        is_held = bool(connection.exec_driver_sql(ask).scalar())
        if not is_held:
            connection.exec_driver_sql(f"SELECT pg_sleep({wait_s})")
            is_held = bool(connection.exec_driver_sql(ask).scalar())
        yield is_held
        connection.exec_driver_sql("SELECT pg_advisory_unlock_all()")
