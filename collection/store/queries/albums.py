"""Queries about albums and artists."""

from collections import defaultdict
from typing import Any

from sqlalchemy import Select, column, literal_column, select, table

from collection.store.engine.database import Database
from collection.store.queries.paging import Page
from collection.store.queries.rankings import Filters, passing
from collection.store.queries.readonly import condition_on_tracks, run_query, run_select
from collection.store.schema.tables import standings
from collection.table import Table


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
