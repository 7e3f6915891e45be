"""Runs SQL for someone who may not own the database: with limits, and no reach beyond it."""

import re
import sqlite3
import time
from typing import Any

from collection.errors import CollectionError
from collection.store.engine.database import Database
from collection.store.queries.readonly import executed, run_query, to_table
from collection.table import Table

LONGEST_S = 10.0
LARGEST_BYTES = 20_000_000

# A read-only transaction still lets a PostgreSQL superuser read the server's files, or run a
# query given as text. So only built-in functions that merely compute may even be named.
_BEYOND = re.compile(r"pg_\w*|u&|\b(lo_\w+|\w+_to_xml\w*|ts_stat|ts_rewrite|current_setting)\b")
_IMPURE = """
    SELECT p.proname FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
    WHERE p.proname = ANY(:words) AND (n.nspname <> 'pg_catalog' OR
        p.provolatile = 'v' AND p.proname NOT IN ('random', 'system', 'bernoulli'))"""


def run_limited(database: Database, sql: str, most_rows: int) -> tuple[Table, bool]:
    """Run a query within the limits, and return its result and whether it was cut short."""
    if not database.is_sqlite:
        _refuse_reach(database, sql.lower())
    deadline = time.monotonic() + LONGEST_S

    def limit(connection: Any) -> None:
        if database.is_sqlite:
            connection.set_progress_handler(lambda: time.monotonic() > deadline, 1000)
            connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, LARGEST_BYTES // 20)
            connection.setlimit(sqlite3.SQLITE_LIMIT_COLUMN, 400)
        else:
            connection.execute(f"SET LOCAL statement_timeout = {int(1000 * LONGEST_S)}")

    rows: list[Any] = []
    size = 0
    with executed(database, sql, prepare=limit) as cursor:
        for row in cursor:
            size += sum(len(v) if isinstance(v, str | bytes) else 8 for v in row)
            if len(rows) == most_rows or size > LARGEST_BYTES or time.monotonic() > deadline:
                return to_table(cursor, rows), True
            rows.append(row)
        return to_table(cursor, rows), False


def _refuse_reach(database: Database, sql: str) -> None:
    words = re.findall(r"[a-z_][a-z0-9_$]*", sql)
    found = [match[0] for match in _BEYOND.finditer(sql)]
    found = found or run_query(database, _IMPURE, {"words": [*words, "_"]}).column("proname")
    if found:
        raise CollectionError(f"{found[0]} reaches beyond the library, and cannot be used here.")
