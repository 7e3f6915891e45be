"""The rows of tracks and clusters that several features list."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import select

from collection.errors import UnknownError
from collection.store.bulk import among, batches
from collection.store.engine.database import Database
from collection.store.readonly import run_query
from collection.store.schema.tables import files, scores, standings, tracks
from collection.table import LARGEST_ID, Page, Table

_STANDING = standings.alias("standing")
_ALBUM_ID = select(_STANDING.c.album_id).where(_STANDING.c.track_id == tracks.c.track_id)
# What a page of tracks shows of each, from SCORED.
LISTED = (
    *(tracks.c.track_id, files.c.path, *tracks.c["title", "artist", "album", "year", "duration_s"]),
    *scores.c["ability", "timing", "intonation", "singing", "ability_confidence"],
    scores.c.is_machine_timed,
    _ALBUM_ID.correlate(tracks).scalar_subquery().label("album_id"),
    scores.c.singing_confidence,
)
SCORED = tracks.join(files).join(scores)
RANKED = SCORED.join(standings, standings.c.track_id == tracks.c.track_id)
_IN_A_PLAYLIST = (
    "path, title, artist, album, album_id, duration_s, style, tempo_bpm, camelot_key, ability"
)


def listing(database: Database, sql: str, page: Page, **parameters: object) -> Table:
    """Run a query with its limit in the text, which spares the planner a full sort."""
    bounds = "" if page.limit is None else f" LIMIT {page.limit:d} OFFSET {page.offset:d}"
    return run_query(database, sql + bounds, parameters)


def row_by_id(database: Database, view: str, key: str, value: int) -> dict[str, Any]:
    """Return the row of a view that has this id, or an empty one."""
    sql = f"SELECT * FROM {view} WHERE {key} = {value if 0 <= value <= LARGEST_ID else -1:d}"
    return next(iter(run_query(database, sql)), {})


def track_row(database: Database, track_id: int) -> dict[str, Any]:
    if not (row := row_by_id(database, "tracks", "track_id", track_id)):
        raise UnknownError(f"There is no track {track_id}.")
    return row


def cluster_row(database: Database, cluster_id: int) -> dict[str, Any]:
    if not (row := row_by_id(database, "cluster_tree", "cluster_id", cluster_id)):
        raise UnknownError(f"There is no cluster {cluster_id}. See: collection clusters")
    return row


def rows_of(
    database: Database, view: str, columns: str, track_ids: Iterable[int]
) -> list[dict[str, Any]]:
    """Return `track_id` and some columns of a view, for these tracks, in no order."""
    sql = f"SELECT track_id, {columns} FROM {view} WHERE track_id "
    return [row for ids in batches(set(track_ids)) for row in run_query(database, sql + among(ids))]


def by_track(
    database: Database, view: str, columns: str, track_ids: Iterable[int]
) -> dict[int, dict[str, Any]]:
    """Return `rows_of` by id, from a view that has one row for a track."""
    return {row["track_id"]: row for row in rows_of(database, view, columns, track_ids)}


def in_sequence(database: Database, track_ids: Sequence[int]) -> Table:
    """List tracks in the order given, with what a playlist shows of them."""
    rows = by_track(database, "tracks", _IN_A_PLAYLIST, track_ids)
    known = (rows[track_id].values() for track_id in track_ids if track_id in rows)
    columns = ("position", "track_id", *_IN_A_PLAYLIST.split(", "))
    return Table(columns, tuple((position, *row) for position, row in enumerate(known, 1)))


def with_previews(database: Database, listed: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """Add `preview_start_s` to some tracks' rows."""
    rows = list(listed)
    previews = by_track(database, "tracks", "preview_start_s", (row["track_id"] for row in rows))
    return [row | previews.get(row["track_id"], {}) for row in rows]


def neighbours_of(database: Database, track_ids: Sequence[int]) -> list[int]:
    """List the stored neighbours of some tracks, each as often as it is one."""
    chosen = among(track_ids[:40])
    sql = f"SELECT neighbour_id FROM neighbours WHERE track_id {chosen} AND mix = 0 ORDER BY rank"
    return run_query(database, sql).column("neighbour_id")
