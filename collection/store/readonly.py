"""Runs SQL that users wrote, in a way that cannot change anything."""

import re
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import Connection, Select

from collection.errors import CollectionError
from collection.features.learned.vocabulary import LIKELY, MOODS, known_tag
from collection.store.engine import sqlite_file
from collection.store.engine.database import Database, is_disconnection
from collection.table import Page, Table

_READS = {
    sqlite3.SQLITE_SELECT,
    sqlite3.SQLITE_READ,
    sqlite3.SQLITE_FUNCTION,
    sqlite3.SQLITE_RECURSIVE,
}
_DESCRIBING_PRAGMAS = {"table_info", "table_xinfo", "table_list"}
_FLAGS = ("is_", "has_vocals")  # SQLite gives these columns as 0 and 1.
_ALREADY_PLAIN = {int, float, str, bool, bytes, type(None)}
_LITERAL = r"'[^']*'|--[^\n]*|/\*(?s:.*?)\*/"
_PARAMETER = re.compile(
    rf'{_LITERAL}|"[^"]*"|::|:(?P<name>\w+)(?P<is_tested>(?=\s+IS\s+(NOT\s+)?NULL))?', re.IGNORECASE
)
# A condition on a track_id: neither it nor a copy of it has been played.
UNPLAYED = """track_id NOT IN (
    SELECT track_id FROM tallies WHERE play_count > 0
    UNION ALL SELECT s.duplicate_of FROM scores s CROSS JOIN tallies h
    WHERE s.duplicate_of > 0 AND h.track_id = s.track_id AND h.play_count > 0)"""
READ_ONLY = "Only a single query that reads is allowed here. Nothing was changed."


def run_query(
    database: Database,
    sql: str,
    parameters: Mapping[str, Any] | None = None,
    *,
    limit: int | None = None,
) -> Table:
    """Run one SELECT. With `parameters`, :name in the text stands for a value."""
    with executed(database, sql, parameters) as cursor:
        rows = cursor.fetchall() if limit is None else cursor.fetchmany(max(limit, 1))[:limit]
        return to_table(cursor, rows)


def run_select(database: Database, query: Select[Any], page: Page | None = None) -> Table:
    """Run a statement that was built with SQLAlchemy. It may hold a user's condition."""
    query = query.offset(page.offset or None).limit(page.limit) if page else query
    dialect = type(database.engine.dialect)(paramstyle="named")  # type: ignore[call-arg]
    compiled = query.compile(dialect=dialect, compile_kwargs={"render_postcompile": True})
    return run_query(database, str(compiled), compiled.params)


@contextmanager
def executed(
    database: Database,
    sql: str,
    parameters: Mapping[str, Any] | None = None,
    *,
    prepare: Callable[[Any], None] = lambda _: None,
) -> Iterator[Any]:
    """A cursor on the query's rows. `prepare` is given the driver's connection first."""
    if "\0" in sql or any("\ud800" <= char <= "\udfff" for char in sql):
        raise CollectionError("The query holds bytes that are not text. Write it in UTF-8.")
    # SQLite would take a NumPy number for a blob.
    parameters = {k: v.item() if hasattr(v, "item") else v for k, v in (parameters or {}).items()}
    if parameters and not database.is_sqlite:
        sql = _for_psycopg(sql, parameters)
    opened = _sqlite_cursor if database.is_sqlite else _postgres_cursor
    with database.explaining_errors(), opened(database) as cursor:
        try:
            prepare(cursor.connection)
            cursor.execute(sql, *([parameters] if parameters else []))
            if cursor.description is None:
                raise CollectionError(READ_ONLY)
            yield cursor
        except database.engine.dialect.loaded_dbapi.Error as error:
            if not database.is_sqlite and is_disconnection(error):
                raise
            raise CollectionError(_explain(error, sql)) from error


def _for_psycopg(sql: str, parameters: Mapping[str, Any]) -> str:
    """Rewrite :name parameters for psycopg, with a type where PostgreSQL cannot infer one."""

    def placeholder(token: re.Match[str]) -> str:
        if (name := token["name"]) not in parameters:
            return token[0]
        if parameters[name] is None:
            return "NULL"
        needs_type = token["is_tested"] is not None and isinstance(parameters[name], str)
        return f"%({name})s" + "::text" * needs_type

    return _PARAMETER.sub(placeholder, sql.replace("%", "%%"))


def without_literals(sql: str) -> str:
    """Remove the strings and comments from SQL, which leaves its keywords and names."""
    return re.sub(_LITERAL, " ", sql)


def to_table(cursor: Any, rows: Sequence[Sequence[Any]]) -> Table:
    columns = tuple(str(column[0]) for column in cursor.description)
    values: list[Iterable[Any]] = list(zip(*rows, strict=True))
    for index, name in enumerate(columns[: len(values)]):
        if name.startswith(_FLAGS) or not set(map(type, values[index])) <= _ALREADY_PLAIN:
            values[index] = [_plain(name, value) for value in values[index]]
    return Table(columns, tuple(zip(*values, strict=True)))


def condition_on_tracks(where: str) -> str:
    """A user's condition on the `tracks` view, as a condition on any row with a track_id."""
    return f"track_id IN (SELECT track_id FROM tracks WHERE ({where}\n))"


def with_tags(where: str | None, tags: str | Iterable[str] | None) -> str | None:
    """Narrow a condition on `tracks` to those that have all of some automatic tags."""
    conditions = [
        f"track_id IN (SELECT track_id FROM auto_tags WHERE tag = '{tag}'"
        + (f" AND score >= {LIKELY:g})" if tag in MOODS else ")")
        for tag in map(known_tag, [tags] if isinstance(tags, str) else tags or ())
    ]
    joined = [f"({where}\n)", *conditions] if where and conditions else conditions
    return " AND ".join(joined) or where


def check_condition(database: Database, where: str) -> None:
    """Raises unless it is a condition on `tracks` that only reads."""
    run_query(database, f"SELECT count(*) FROM tracks WHERE {condition_on_tracks(where)}")


def matching(connection: Connection, where: str) -> set[int]:
    """The tracks that meet a checked condition, as this transaction sees them."""
    driver: Any = connection.connection.driver_connection
    with closing(driver.cursor()) as cursor:
        cursor.execute("SAVEPOINT condition")
        try:
            cursor.execute(f"SELECT track_id FROM tracks WHERE {condition_on_tracks(where)}")
            return {row[0] for row in cursor.fetchall()}
        except connection.dialect.loaded_dbapi.Error as error:
            raise CollectionError(_explain(error, "select")) from error
        finally:
            cursor.execute("ROLLBACK TO SAVEPOINT condition")
            cursor.execute("RELEASE SAVEPOINT condition")


@contextmanager
def _sqlite_cursor(database: Database) -> Iterator[Any]:
    with closing(sqlite_file.connect(database.file, for_reading=True, timeout=30)) as connection:
        connection.set_authorizer(_authorise)
        yield connection.cursor()


def _authorise(action: int, first: str | None, *_: str | None) -> int:
    # Opening a table-valued function, such as json_each, is announced as this update.
    opens_function = action == sqlite3.SQLITE_UPDATE and first == "sqlite_master"
    describes = action == sqlite3.SQLITE_PRAGMA and first in _DESCRIBING_PRAGMAS
    is_allowed = action in _READS or opens_function or describes
    return sqlite3.SQLITE_OK if is_allowed else sqlite3.SQLITE_DENY


@contextmanager
def _postgres_cursor(database: Database) -> Iterator[Any]:
    with database.engine.connect() as connection:
        connection.exec_driver_sql("SET TRANSACTION READ ONLY; SET LOCAL cursor_tuple_fraction = 1")
        driver: Any = connection.connection.driver_connection
        # The server declares a cursor for exactly one SELECT, so no COMMIT or COPY can ride along.
        with driver.cursor(name="query") as cursor:
            yield cursor


def _explain(error: Exception, sql: str) -> str:
    cause = str(error).splitlines()[0]
    refusals = ("not authorized", "authorization denied", "one statement", "multiple commands")
    is_query = sql.lstrip(" \t\r\n(").lower().startswith(("select", "with", "values", "-", "/"))
    if cause == "interrupted" or "statement timeout" in cause:
        return "The query took too long, and was stopped."
    if any(words in cause for words in (*refusals, "read-only", "readonly")):
        return READ_ONLY
    return f"The query failed: {cause}" + ("" if is_query else f". {READ_ONLY}")


def _plain(column: str, value: Any) -> Any:
    """The same Python value from either database."""
    if isinstance(value, int) and value in (0, 1) and column.startswith(_FLAGS):
        return bool(value)
    if isinstance(value, Decimal):
        return int(value) if value.as_tuple().exponent == 0 else float(value)
    if isinstance(value, datetime):
        value = value.astimezone(UTC) if value.tzinfo else value
        return value.strftime("%Y-%m-%d %H:%M:%S.%f")
    return value.isoformat() if isinstance(value, date) else value
