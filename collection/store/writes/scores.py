"""Scores, copies and ranks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, delete, select, update

from collection.ability.score import Scores
from collection.ability.terms import calibrated
from collection.store.schema.tables import copies, scores, standings
from collection.store.writes import settings
from collection.store.writes.bulk import batches, fetch, insert_rows, sync_rows


class Scored(NamedTuple):
    """What the library-wide stages need of a track's scores."""

    ability: float | None
    ability_confidence: float | None
    singing: float | None
    singing_confidence: float | None
    is_music: bool


def read_scores(connection: Connection) -> dict[int, Scored]:
    rows = fetch(connection, f"SELECT track_id, {', '.join(Scored._fields)} FROM scores")
    return {row[0]: Scored._make(row[1:]) for row in rows}


def write_scores(connection: Connection, found: Mapping[int, Scores]) -> None:
    connection.execute(delete(scores).where(scores.c.track_id.in_(found)))
    names = [field.name for field in fields(Scores)]
    rows = ((i, *(getattr(own, name) for name in names)) for i, own in found.items())
    insert_rows(connection, scores, ["track_id", *names], rows)


def write_best_copies(connection: Connection, best: Mapping[int, int]) -> None:
    """Make these the only lesser copies, each with its best one."""
    changed = {i for i, _ in read_best_copies(connection).items() ^ best.items()}
    if rows := [{"id": i, "duplicate_of": best.get(i)} for i in changed]:
        connection.execute(update(scores).where(scores.c.track_id == bindparam("id")), rows)


def replace_standings(connection: Connection, columns: Mapping[str, Mapping[int, Any]]) -> None:
    """Each column is given by track id. `is_excluded` has every track that is present."""
    ids = sorted(columns["is_excluded"])
    values = (map(columns[name].get, ids) for name in standings.c.keys()[1:])
    sync_rows(connection, standings, list(zip(ids, *values, strict=True)))


def read_ranks(connection: Connection, track_ids: Sequence[int]) -> dict[int, int]:
    query = select(*standings.c["track_id", "rank"]).where(standings.c.rank.is_not(None))
    found = (
        connection.execute(query.where(standings.c.track_id.in_(own))) for own in batches(track_ids)
    )
    return {row.track_id: row.rank for rows in found for row in rows}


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
