"""Queries about single tracks."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import select

from collection.features.learned.vocabulary import in_order
from collection.store.bulk import among, batches
from collection.store.engine.database import Database
from collection.store.paging import row_by_id
from collection.store.readonly import run_query
from collection.store.schema.tables import files, scores, standings, tracks
from collection.table import Table

_OWN = standings.alias("own")
# What a page of tracks shows of each, from a join of `tracks`, `files` and `scores`.
LISTED = (
    *(tracks.c.track_id, files.c.path, *tracks.c["title", "artist", "album", "year", "duration_s"]),
    *scores.c["ability", "timing", "intonation", "singing", "ability_confidence"],
    scores.c.is_machine_timed,
    select(_OWN.c.album_id)
    .where(_OWN.c.track_id == tracks.c.track_id)
    .correlate(tracks)
    .scalar_subquery()
    .label("album_id"),
    scores.c.singing_confidence,
)
_IN_A_PLAYLIST = (
    "path, title, artist, album, album_id, duration_s, style, tempo_bpm, camelot_key, ability"
)


def track(database: Database, track_id: int) -> Table:
    return row_by_id(database, "tracks", "track_id", track_id)


def rows_of(
    database: Database, view: str, columns: str, track_ids: Iterable[int]
) -> list[dict[str, Any]]:
    """Return `track_id` and some columns of a view, for these tracks, in no order."""
    found: list[dict[str, Any]] = []
    for batch in batches(set(track_ids)):
        found += run_query(
            database, f"SELECT track_id, {columns} FROM {view} WHERE track_id {among(batch)}"
        )
    return found


def in_sequence(database: Database, track_ids: Sequence[int]) -> Table:
    """List tracks in the order given, with what a playlist shows of them."""
    rows = {row["track_id"]: row for row in rows_of(database, "tracks", _IN_A_PLAYLIST, track_ids)}
    known = (rows[track_id].values() for track_id in track_ids if track_id in rows)
    columns = ("position", "track_id", *_IN_A_PLAYLIST.split(", "))
    return Table(columns, tuple((position, *row) for position, row in enumerate(known, 1)))


def features(database: Database, track_id: int) -> Table:
    return row_by_id(database, "track_features", "track_id", track_id)


def segments(database: Database, track_id: int) -> Table:
    sql = f"SELECT * FROM rhythm_segments WHERE track_id = {track_id:d} ORDER BY start_s"
    return run_query(database, sql)


def tags(database: Database, track_id: int) -> Table:
    found = run_query(
        database, f"SELECT kind, tag, score FROM auto_tags WHERE track_id = {track_id:d}"
    )
    return Table(found.columns, tuple(in_order(found.rows)))


def copies_of(database: Database, track_id: int) -> Table:
    """The other copies of the same recording, the best first."""
    best = f"(SELECT coalesce(duplicate_of, track_id) FROM scores WHERE track_id = {track_id:d})"
    # Asked first, or else PostgreSQL builds the whole of `tracks` to look in.
    found = run_query(
        database, f"SELECT track_id FROM scores WHERE track_id = {best} OR duplicate_of = {best}"
    )
    others = among(other for (other,) in found.rows if other != track_id)
    sql = f"""SELECT track_id, path, codec, bit_rate, duplicate_of FROM tracks
        WHERE track_id {others} ORDER BY duplicate_of NULLS FIRST, track_id"""
    return run_query(database, sql)
