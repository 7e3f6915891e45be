"""Scores, copies and ranks."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, delete, select

from collection.ability.terms import calibrated
from collection.store.schema.tables import copies, scores, standings
from collection.store.writes import settings
from collection.store.writes.bulk import batches, insert_rows, replace_rows

Rows = Iterable[Mapping[str, Any]]


def replace_scores(connection: Connection, rows: Rows) -> None:
    replace_rows(connection, scores, rows)


def replace_standings(connection: Connection, rows: Rows) -> None:
    replace_rows(connection, standings, rows)


def read_best_copies(connection: Connection) -> dict[int, int]:
    """Return the best copy of each lesser one."""
    query = select(*scores.c["track_id", "duplicate_of"]).where(scores.c.duplicate_of.is_not(None))
    return {row.track_id: row.duplicate_of for row in connection.execute(query)}


def read_calibration(connection: Connection) -> dict[str, list[float]]:
    """The weights that were fitted to the user's ratings, by score."""
    return dict(settings.get(connection, "calibration") or {})


def read_weights(connection: Connection) -> dict[str, Sequence[float]]:
    """Return each score's weights: those fitted to the user's ratings, or else the usual ones."""
    return calibrated(read_calibration(connection))


def write_calibration(connection: Connection, weights: Mapping[str, Sequence[float]]) -> None:
    settings.put(connection, "calibration", weights or None)


def read_copies(connection: Connection) -> list[tuple[int, int]]:
    return [(first, second) for first, second in connection.execute(select(copies))]


def replace_copies(
    connection: Connection, track_ids: Sequence[int], pairs: Iterable[tuple[int, int]]
) -> None:
    """Replace the pairs that these tracks are part of."""
    for batch in batches(track_ids):
        for column in copies.c:
            connection.execute(delete(copies).where(column.in_(batch)))
    insert_rows(connection, copies, copies.c.keys(), pairs)
