"""Scores and ranks."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, delete

from collection.store.bulk import insert_rows
from collection.store.schema import scores


def replace_scores(connection: Connection, rows: Sequence[Mapping[str, Any]]) -> None:
    columns = scores.c.keys()
    connection.execute(delete(scores))
    insert_rows(connection, scores, columns, ([row.get(name) for name in columns] for row in rows))
