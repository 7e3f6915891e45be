"""How much of a listing to return."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import Select

from collection.store.engine.database import Database
from collection.store.lookup import LARGEST_ID
from collection.store.readonly import run_query
from collection.table import Table


@dataclass(frozen=True)
class Page:
    """Some consecutive rows of a listing. With no limit, it runs to the end."""

    offset: int = 0
    limit: int | None = None

    @property
    def end(self) -> int | None:
        return None if self.limit is None else self.offset + self.limit

    def of(self, query: Select[Any]) -> Select[Any]:
        return query.offset(self.offset or None).limit(self.limit)


def listing(database: Database, sql: str, limit: int | None, **parameters: object) -> Table:
    """Run a query with its limit in the text, which spares the planner a full sort."""
    return run_query(database, sql if limit is None else f"{sql} LIMIT {limit:d}", parameters)


def row_by_id(database: Database, view: str, key: str, value: int) -> Table:
    """Return the row of a view that has this id, or no row."""
    known = value if 0 <= value <= LARGEST_ID else -1
    return run_query(database, f"SELECT * FROM {view} WHERE {key} = {known:d}")
