"""Queries for the tracks that are like one."""

from collections.abc import Sequence

from collection.store.engine.database import Database
from collection.store.listings import rows_of
from collection.store.paging import listing
from collection.store.readonly import run_query
from collection.table import Table


def neighbours(database: Database, found: Sequence[tuple[int, float]]) -> Table:
    """Tracks, given with their distances, in that order."""
    columns = ("track_id", "path", "title", "artist", "album", "ability")
    known = rows_of(database, "tracks", ", ".join(columns[1:]), (i for i, _ in found))
    rows = {row["track_id"]: tuple(row.values()) for row in known}
    kept = [(rows[track_id], distance) for track_id, distance in found if track_id in rows]
    listed = tuple((rank, *row, distance) for rank, (row, distance) in enumerate(kept, 1))
    return Table(("rank", *columns, "distance"), listed)


def stored(database: Database, track_id: int, facet: str) -> list[tuple[int, float]]:
    """The neighbours that the last run found, with their distances."""
    sql = """SELECT neighbour_id, distance FROM similar_tracks
        WHERE track_id = :id AND facet = :facet ORDER BY rank"""
    found = run_query(database, sql, {"id": track_id, "facet": facet})
    return [(neighbour_id, distance) for neighbour_id, distance in found.rows]


def of_like_ability(
    database: Database, ability: float, others_than: int, limit: int | None
) -> list[tuple[int, float]]:
    sql = """
        SELECT s.track_id, abs(s.ability - :ability) FROM scores s
        JOIN standings p ON p.track_id = s.track_id
        WHERE p.rank IS NOT NULL AND s.track_id <> :own ORDER BY 2, 1"""
    found = listing(database, sql, limit, ability=ability, own=others_than)
    return [(track_id, distance) for track_id, distance in found.rows]
