"""Finds the track that an item of a history means.

A rating must land on the very file that was heard. A play need only land on the same recording, so
where the ratings' matching finds no one track, this goes on.
"""

import re
from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

from sqlalchemy import Connection

from collection.exchange.file_names import FileNames
from collection.grouping.credits import CreditRules
from collection.grouping.song_titles import is_unspecific, recording_name
from collection.store import roots
from collection.store.bulk import fetch
from collection.taste.history import Item
from collection.text import searchable

_PRESENT = """SELECT t.track_id, f.path, t.title, t.artist, t.album, t.musicbrainz_id,
        coalesce(t.original_year, t.year), s.duplicate_of
    FROM track_rows t JOIN files f ON f.file_id = t.file_id
    LEFT JOIN scores s ON s.track_id = t.track_id
    WHERE NOT (f.is_missing OR t.is_dropped) ORDER BY t.track_id"""
_JOINER = re.compile(r"[,&+]|\s(?:and|with|x)\s")
_RULES = CreditRules()


class _Track(NamedTuple):
    track_id: int
    path: str
    title: str | None
    artist: str | None
    album: str | None
    musicbrainz_id: str | None
    year: int | None
    duplicate_of: int | None


@lru_cache(maxsize=1 << 16)
def _first_artist(credit: str) -> str:
    """Services join a credit's names in their own ways, but agree on who comes first."""
    lead = searchable(_RULES.lead_artist(credit))
    return re.sub(r"^the\s|\W", "", _JOINER.split(lead)[0]) or lead


class Matcher:
    """It knows the tracks that are present. An item of a missing one waits for its return."""

    def __init__(self, connection: Connection) -> None:
        rows: list[Any] = fetch(connection, _PRESENT)
        folders = [root.path for root in roots.read_roots(connection)]
        self._names = FileNames((row[:5] for row in rows), "", folders)
        self._tracks = {row[0]: _Track(*row) for row in rows}
        self._by_id: dict[str, list[int]] = defaultdict(list)
        self._by_recording: dict[tuple[str, str], list[int]] = defaultdict(list)
        for track in self._tracks.values():
            if track.musicbrainz_id:
                self._by_id[track.musicbrainz_id.lower()].append(track.track_id)
            if track.title and track.artist:
                names = recording_name(track.title), _first_artist(track.artist)
                self._by_recording[names].append(track.track_id)

    def find(self, item: Item, folder: str) -> int | None:
        named = self._names.find(item.file, item.title, item.artist, item.album, folder)
        if len(named) == 1 and item.file:
            return named[0]
        identified = self._by_id.get(item.musicbrainz_id.lower(), [])
        name = recording_name(item.title)
        is_telling = bool(item.title and item.artist) and not is_unspecific(name)
        # A tagger may have copied one id to a whole album, so the names come first.
        fitting = [i for i in named if i in identified] or named
        if not fitting and is_telling:
            fitting = self._by_recording.get((name, _first_artist(item.artist)), [])
            fitting = [i for i in fitting if i in identified] or fitting
        tracks = [self._tracks[i] for i in fitting or identified]
        recordings = {track.duplicate_of or track.track_id for track in tracks}
        if not tracks or not (len(recordings) == 1 or (fitting and is_telling)):
            return None
        album = searchable(item.album)

        def doubt(track: _Track) -> tuple[bool, bool, int]:
            """Prefer the album that was named, then the best copy, then the first release."""
            is_elsewhere = searchable(track.album or "") != album
            return bool(album) and is_elsewhere, bool(track.duplicate_of), track.year or 9999

        return min(tracks, key=doubt).track_id
