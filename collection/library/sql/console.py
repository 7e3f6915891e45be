"""Runs SQL for someone who may not own the database: with limits, and no reach beyond it."""

import re
import sqlite3
import time
from collections.abc import Iterator
from typing import Any

from collection.errors import CollectionError
from collection.store.engine.database import Database
from collection.store.readonly import executed, run_query, to_table
from collection.store.schema.family_tables import metadata
from collection.store.schema.views import VIEWS
from collection.table import Table

LONGEST_S = 10.0
LARGEST_BYTES = 20_000_000

# A read-only transaction still lets a PostgreSQL superuser read the server's files, or run a
# query given as text. So only built-in functions that merely compute may even be named.
_BEYOND = re.compile(r"pg_\w*|lo_\w+|\w+_to_xml\w*|ts_stat|ts_rewrite|current_setting")
# An extension's immutable functions are as harmless, and may share a built-in name, as in citext.
_IMPURE = """
    SELECT p.proname FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
    WHERE p.proname = ANY(:words) AND CASE WHEN n.nspname = 'pg_catalog'
        THEN p.provolatile = 'v' AND p.proname NOT IN ('random', 'system', 'bernoulli')
        ELSE p.provolatile <> 'i' OR NOT EXISTS (SELECT FROM pg_depend d
            WHERE d.objid = p.oid AND d.classid = 'pg_proc'::regclass AND d.deptype = 'e') END"""
_TOKEN = re.compile(
    r"""--[^\n\r]*|(?P<comment>/\*)|(?P<escaped>u&["'])"""
    r"""|e'(?:[^'\\]|\\.|''|'\s*(?:--[^\n\r]*\s*)*')*'|'[^']*'"""
    r"""|(?P<tag>\$(?:[a-z_\x80-\U0010ffff][\w\x80-\U0010ffff]*)?\$)"""
    r"""|(?P<word>"(?:[^"]|"")*"|[a-z_\x80-\U0010ffff][\w$\x80-\U0010ffff]*|[(.])""",
    re.IGNORECASE | re.DOTALL | re.ASCII,
)


def view_columns(database: Database) -> dict[str, tuple[str, ...]]:
    return {view: run_query(database, f"SELECT * FROM {view} LIMIT 0").columns for view in VIEWS}


def run_limited(database: Database, sql: str, most_rows: int) -> tuple[Table, bool]:
    """Run a query within the limits, and return its result and whether it was cut short."""
    if not database.is_sqlite:
        _refuse_reach(database, sql)
    deadline = time.monotonic() + LONGEST_S

    def limit(connection: Any) -> None:
        if database.is_sqlite:
            connection.set_progress_handler(lambda: time.monotonic() > deadline, 1000)
            connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, LARGEST_BYTES // 20)
            connection.setlimit(sqlite3.SQLITE_LIMIT_COLUMN, 400)
        else:
            connection.execute(f"SET LOCAL statement_timeout = {int(1000 * LONGEST_S)}")
            connection.execute("SET LOCAL standard_conforming_strings = on")
            _refuse_foreign_tables(connection, sql)

    rows: list[Any] = []
    size = 0
    with executed(database, sql, prepare=limit) as cursor:
        for row in cursor:
            size += sum(len(v) if isinstance(v, str | bytes) else 8 for v in row)
            if len(rows) == most_rows or size > LARGEST_BYTES or time.monotonic() > deadline:
                return to_table(cursor, rows), True
            rows.append(row)
        return to_table(cursor, rows), False


def _beyond(name: str) -> CollectionError:
    return CollectionError(f"{name} reaches beyond the library, and cannot be used here.")


def _words(sql: str) -> Iterator[str]:
    """Yield the names, dots and opening brackets, without what is in strings or comments."""
    at = 0
    while token := _TOKEN.search(sql, at):
        at = token.end()
        if token["escaped"]:  # It could spell any name.
            raise _beyond(token[0][:2])
        if word := token["word"]:
            yield (
                word[1:-1].replace('""', '"') if word[0] == '"' else word.encode().lower().decode()
            )
        elif token["tag"]:
            end = sql.find(token["tag"], at)
            at = len(sql) if end < 0 else end + len(token["tag"])
        depth = 1 if token["comment"] else 0
        while depth and (mark := re.compile(r"/\*|\*/").search(sql, at)):
            at, depth = mark.end(), depth + (1 if mark[0] == "/*" else -1)


def _refuse_reach(database: Database, sql: str) -> None:
    words = ["", *_words(sql), ""]
    beyond = [word for word in words if _BEYOND.fullmatch(word)]
    # A function can be called as f(x), or as x.f.
    triples = zip(words, words[1:], words[2:], strict=False)
    called = [word[:63] for before, word, after in triples if before == "." or after == "("]
    if beyond := beyond or run_query(database, _IMPURE, {"words": [*called, "_"]}).column(
        "proname"
    ):
        raise _beyond(beyond[0])


def _refuse_foreign_tables(connection: Any, sql: str) -> None:
    """Ask the planner what the query would read. The database may be shared with other programs."""
    # In binary mode the server takes only one statement.
    [plan] = connection.execute(f"EXPLAIN (VERBOSE, FORMAT JSON) {sql}", binary=True).fetchone()
    [schema] = connection.execute(
        "SELECT relnamespace::regnamespace::text FROM pg_class WHERE oid = 'track_rows'::regclass"
    ).fetchone()
    nodes = [part["Plan"] for part in plan if isinstance(part, dict)]
    while nodes:
        node = nodes.pop()
        nodes += node.get("Plans", [])
        name = node.get("Relation Name")
        if name and (name not in metadata.tables or node["Schema"] != schema.strip('"')):
            raise _beyond(name)
        if node["Node Type"] == "Foreign Scan":
            raise _beyond("A foreign table")
