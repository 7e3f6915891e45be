"""Queries about single tracks."""

from collection.features.learned.vocabulary import in_order
from collection.store.engine.database import Database
from collection.store.queries.paging import row_by_id
from collection.store.queries.readonly import run_query
from collection.store.schema.tables import files, scores, tracks
from collection.table import Table

# What a page of tracks shows of each, from a join of `tracks`, `files` and `scores`.
LISTED = (
    *(tracks.c.track_id, files.c.path, *tracks.c["title", "artist", "album", "year", "duration_s"]),
    *scores.c["ability", "timing", "intonation", "singing", "ability_confidence"],
    scores.c.is_machine_timed,
)


def track(database: Database, track_id: int) -> Table:
    return row_by_id(database, "tracks", "track_id", track_id)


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
    ids = ", ".join(f"{other:d}" for (other,) in found.rows if other != track_id) or "NULL"
    sql = f"""SELECT track_id, path, codec, bit_rate, duplicate_of FROM tracks
        WHERE track_id IN ({ids}) ORDER BY duplicate_of NULLS FIRST, track_id"""
    return run_query(database, sql)
