"""Keeps the library's playlists current on a Subsonic server."""

import re
import secrets
from collections.abc import Sequence
from functools import partial
from typing import Any

from collection.errors import CollectionError
from collection.exchange.song_matching import Songs
from collection.exchange.subsonic import Subsonic, retried
from collection.library.playlists.request import DeliveryRequest
from collection.library.playlists.selection import Playlist, selection
from collection.results import PushSummary
from collection.store import settings
from collection.store.engine.database import Database
from collection.store.listings import rows_of
from collection.table import Table

_LIBRARY_ID = "library_id"


def push(
    database: Database, request: DeliveryRequest, server: Subsonic, is_dry: bool
) -> PushSummary:
    playlists = selection(database, request)
    retried(partial(server.call, "ping"))
    songs = Songs(server.songs())
    wanted = (track_id for playlist in playlists for track_id in playlist.track_ids)
    tracks = rows_of(database, "tracks", "path, title, artist, album, duration_s", wanted)
    song_of = {track["track_id"]: songs.find(track) for track in tracks if track["duration_s"]}
    if tracks and not any(song_of.values()):
        raise CollectionError(
            f"{server.url} has none of these tracks. Has it scanned them? Nothing was changed."
        )
    shelf = _Shelf(server, _library_id(database, is_dry))
    left, rows = retried(shelf.find), []
    for playlist in playlists:
        if song_ids := [song for i in playlist.track_ids if (song := song_of.get(i))]:
            old = left.pop(playlist.key, None)
            outcome = "updated" if old else "created"
            is_named_alike = old and old["name"] == playlist.name
            if old and is_named_alike and retried(partial(server.song_ids, old["id"])) == song_ids:
                outcome = "unchanged"
            elif not is_dry:
                retried(partial(shelf.write, playlist, song_ids, old))
            rows.append((playlist.name, len(song_ids), outcome))
    for key, old in left.items():
        if not is_dry:
            retried(partial(shelf.delete, key))
        rows.append((old["name"], 0, "deleted"))
    lost = sorted((t["track_id"], t["path"]) for t in tracks if not song_of.get(t["track_id"]))
    outcomes = Table(("name", "track_count", "outcome"), tuple(rows))
    return PushSummary(outcomes, Table(("track_id", "path"), tuple(lost)))


def _library_id(database: Database, is_dry: bool) -> str:
    with database.reading() if is_dry else database.writing() as connection:
        known = settings.get(connection, _LIBRARY_ID) or secrets.token_hex(4)
        if not is_dry:
            settings.put(connection, _LIBRARY_ID, known)
    return str(known)


class _Shelf:
    """This library's own playlists on a server, which have a mark in their comments."""

    def __init__(self, server: Subsonic, library_id: str) -> None:
        self._server, self._mark = server, f"[collection {library_id} "

    def find(self) -> dict[str, dict[str, Any]]:
        pattern = re.compile(re.escape(self._mark) + r"(\S+)\]")
        theirs = self._server.playlists()
        marks = ((pattern.search(f"{p.get('comment')} {p['name']}"), p) for p in theirs)
        return {mark[1]: playlist for mark, playlist in marks if mark}

    def write(
        self, playlist: Playlist, song_ids: Sequence[str], old: dict[str, Any] | None
    ) -> None:
        mark = f"{self._mark}{playlist.key}]"
        # It is born with the mark as its name, so that a retry after a lost answer finds it.
        if not (old := old or self.find().get(playlist.key)):
            created = self._server.call("createPlaylist", name=mark).get("playlist")
            old = created or self.find()[playlist.key]
        self._server.fill(old["id"], song_ids)
        labels = {"name": playlist.name, "comment": f"Kept current by collection push. {mark}"}
        self._server.call("updatePlaylist", playlistId=old["id"], **labels)

    def delete(self, key: str) -> None:
        if old := self.find().get(key):
            self._server.call("deletePlaylist", id=old["id"])
