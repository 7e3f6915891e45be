"""Brings plays, loves and stars into the history, from a file, a server, the tags or the pages."""

import logging
from collections.abc import Callable
from functools import partial

from sqlalchemy import ColumnElement, Connection, select

from collection.errors import CollectionError
from collection.exchange.history.counters import read_songs
from collection.exchange.history.files import read_history
from collection.exchange.song_matching import Songs
from collection.exchange.subsonic import Subsonic, retried
from collection.exchange.subsonic_songs import all_songs
from collection.library.playlists.server_songs import match_all
from collection.library.taste.report import UNMATCHED
from collection.library.taste.request import HistoryRequest
from collection.paths import absolute
from collection.pipeline.history import tallying
from collection.pipeline.history.fitting import refresh_tastes
from collection.results import HistoryImport, Progress
from collection.store import history, settings
from collection.store.engine.database import Database
from collection.store.listings import track_row
from collection.store.schema.tables import files, tracks
from collection.table import Table
from collection.taste.history import BY_HAND, Export, Heard, Item

OnProgress = Callable[[Progress], None]

log = logging.getLogger(__name__)


def import_history(
    database: Database, request: HistoryRequest, on_progress: OnProgress
) -> HistoryImport:
    if request.source is None:
        export = database.read(_from_tags)
    elif request.is_server:
        server = Subsonic(str(request.source), request.user or "", request.password or "")
        export = _from_server(database, server, on_progress)
    else:
        export = read_history(absolute(request.source), on_progress)
        database.read(_name_the_ids, export)
    with database.writing() as connection:
        before = history.count_plays(connection)
        added = tallying.add_export(connection, export, on_progress)
        tallying.add_up(connection)
        new_plays = max(0, history.count_plays(connection) - before)
        settings.mark_stale(connection)  # The condition of a tree or an exclusion may read plays.
    refresh_tastes(database, lambda stage: on_progress(Progress(stage, 0, None)))
    said = [(stored.item, heard) for stored, heard in added if not heard.is_empty]
    unmatched = [(export.source, *item[:5], h.plays) for item, h in said if item.track_id is None]
    return HistoryImport(
        plays=sum(heard.plays for _, heard in said),
        new_plays=new_plays,
        loves=sum(bool(heard.is_loved) for _, heard in said),
        ratings=sum(bool(heard.stars) for _, heard in said),
        tracks=len({item.track_id for item, _ in said} - {None}),
        unmatched=Table(UNMATCHED, tuple(sorted(unmatched, key=lambda row: (-row[-1], row)))),
    )


def set_love(database: Database, track_id: int, is_loved: bool) -> None:
    """Give a track a heart, or take it away. The caller refreshes the tastes when it can."""
    track_row(database, track_id)
    with database.writing() as connection:
        items = _items(connection, tracks.c.track_id == track_id).values()
        export = Export(BY_HAND, {item: Heard(is_loved=is_loved) for item in items})
        tallying.add_export(connection, export, lambda _: None)
        tallying.add_up(connection, track_id)


def clear_history(database: Database) -> None:
    with database.writing() as connection:
        history.clear(connection)
        settings.mark_stale(connection)
    refresh_tastes(database)


def _items(connection: Connection, *conditions: ColumnElement[bool]) -> dict[int, Item]:
    """Name tracks in full, so that their history can find them again if they are forgotten."""
    names = files.c.path, *tracks.c["title", "artist", "album", "musicbrainz_id"]
    rows = connection.execute(select(tracks.c.track_id, *names).join(files).where(*conditions))
    return {i: Item._make([*(name or "" for name in named), i]) for i, *named in rows}


def _from_tags(connection: Connection) -> Export:
    export, items = Export("tags"), _items(connection)
    query = select(*tracks.c["track_id", "plays_in_tags", "is_loved_in_tags", "user_rating"])
    for track_id, plays, is_loved, stars in connection.execute(query):
        export.items[items[track_id]] = Heard([], plays or 0, None, bool(is_loved), stars or 0)
    return export


def _from_server(database: Database, server: Subsonic, on_progress: OnProgress) -> Export:
    """A listing that a scan has cut short does no harm here, since an import takes nothing away."""
    on_progress(Progress("Listing the server's songs", 0, None))
    retried(partial(server.call, "ping"))
    if not (songs := all_songs(server)):
        raise CollectionError(f"{server.url} lists no songs. Has it scanned its music?")
    if not any("playCount" in song for song in songs):
        log.warning("%s tells of no plays. Some servers, such as supysonic, never do.", server.url)
    on_progress(Progress("Matching the server's songs", 0, None))
    return read_songs(server.url, songs, match_all(database, Songs(songs)).track_ids)


def _name_the_ids(connection: Connection, export: Export) -> None:
    """Give names to the items that a sheet knows only by their `track_id`."""
    if by_id := [item for item in export.items if item.track_id is not None]:
        known = _items(connection)
        for item in by_id:
            unknown = Item(title=f"track_id {item.track_id}")
            export.items[known.get(item.track_id or 0, unknown)] = export.items.pop(item)
