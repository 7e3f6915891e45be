"""Queries about albums and artists."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Select, column, func, literal_column, select, table

from collection.library.rankings.listing import Filters, passing
from collection.store.bulk import among
from collection.store.engine.database import Database
from collection.store.listings import LISTED
from collection.store.paging import Page
from collection.store.readonly import condition_on_tracks, run_query, run_select
from collection.store.schema.tables import (
    albums,
    artists,
    credits,
    files,
    scores,
    standings,
    tracks,
)
from collection.table import Table

MOST_TRACKS = 500  # On the page of one album or artist.


def top_albums(database: Database, only: Filters, where: str | None, page: Page) -> Table:
    """List the rows of `top_albums` that have a ranked track which fits."""
    view = table("top_albums", column("album_id"))
    query: Select[Any] = select(literal_column("*")).select_from(view)
    if only != Filters() or where:
        held = select(standings.c.album_id).where(
            standings.c.track_id.in_(passing(only).correlate(None))
        )
        held = held.where(literal_column(condition_on_tracks(where))) if where else held
        query = query.where(view.c.album_id.in_(held))
    return run_select(database, page.of(query.order_by(column("rank"))))


def credited(database: Database) -> dict[int, list[str]]:
    """Return each track's artists."""
    names = defaultdict(list)
    sql = "SELECT track_id, artist FROM track_artists ORDER BY track_id, position"
    for track_id, artist in run_query(database, sql).rows:
        names[track_id].append(artist)
    return names


def by_id(database: Database, album_ids: Sequence[int]) -> list[dict[str, Any]]:
    """Return the albums' rows in the order given."""
    shown = select(*(column for column in albums.c if column is not albums.c.family))
    rows = run_select(database, shown.where(albums.c.album_id.in_(album_ids or [0])))
    found = {row["album_id"]: row for row in rows}
    return [found[album_id] for album_id in album_ids if album_id in found]


def _tracks(database: Database, chosen: Any, *order: Any) -> Table:
    joined = (
        tracks.join(files).join(scores).join(standings, standings.c.track_id == tracks.c.track_id)
    )
    query = select(standings.c.rank, *LISTED, *tracks.c["disc_number", "track_number"])
    return run_select(
        database, query.select_from(joined).where(chosen).order_by(*order).limit(MOST_TRACKS)
    )


def album_tracks(database: Database, album_id: int) -> Table:
    order = (func.coalesce(tracks.c.disc_number, 1), tracks.c.track_number.nulls_last())
    return _tracks(
        database, standings.c.album_id == album_id, *order, files.c.path, tracks.c.start_s
    )


def artist_tracks(database: Database, name: str) -> Table:
    own = select(credits.c.track_id).filter_by(artist=name)
    return _tracks(database, tracks.c.track_id.in_(own), standings.c.rank.nulls_last())


def artist_rows(database: Database, names: Sequence[str]) -> list[dict[str, Any]]:
    rows = run_select(database, select(artists).where(artists.c.artist.in_(names or [""])))
    return sorted(rows, key=lambda row: names.index(row["artist"]))


def neighbours_of(database: Database, track_ids: Sequence[int]) -> list[int]:
    """List the stored neighbours of some tracks, each as often as it is one."""
    chosen = among(track_ids[:40])
    sql = f"SELECT neighbour_id FROM neighbours WHERE track_id {chosen} AND mix = 0 ORDER BY rank"
    return run_query(database, sql).column("neighbour_id")
