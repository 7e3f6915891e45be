"""Reads the counters, loves and stars that a player or a Subsonic server keeps for each track."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from collection.errors import CollectionError
from collection.exchange.history.listenbrainz import HATED_STARS
from collection.exchange.history.times import Times
from collection.exchange.history.values import count_in, name_in
from collection.exchange.player_libraries import player_tracks
from collection.exchange.sheets import rating_in
from collection.results import Progress
from collection.taste.history import Export, Item

STAGE = "Reading the player's library"
_REPORTED_TRACKS = 5000


def read_xml(text: str, on_progress: Callable[[Progress], None]) -> Export:
    export, times = Export(""), Times(is_unix=True)
    total = sum(map(text.count, ("<key>Name</key>", "<entry", "<TRACK ")))
    for number, track in enumerate(player_tracks(text), 1):
        if not number % _REPORTED_TRACKS:
            on_progress(Progress(STAGE, number, max(number, total)))
        export.source = track.player
        if track.text("type") not in ("", "song"):  # Rhythmbox lists radio and podcasts too.
            continue
        location, title, artist = track.names
        heard = export.items[
            Item(location, name_in(title), name_in(artist), name_in(track.text("album")))
        ]
        try:
            last = track.text("play date utc", "last-played").strip()
            plays = count_in(track.text("play count", "play-count", "playcount"))
            heard.count(plays, times.read(last) if last else None)
            is_disliked = track.text("disliked") == "true"
            is_loved = "true" in (track.text("loved"), track.text("favorited"))
            heard.judge(is_loved, min(track.stars, 5) or HATED_STARS * is_disliked)
        except CollectionError as error:
            raise CollectionError(f'"{name_in(title or location)[:80]}": {error}') from error
    if not export.source:
        raise CollectionError("It lists no tracks as iTunes, Rhythmbox or Rekordbox does.")
    return export


def read_songs(
    url: str, songs: Iterable[Mapping[str, Any]], track_ids: Mapping[str, int]
) -> Export:
    """Read a Subsonic server's songs. `track_ids` has the track of each song that is known."""
    export, times = Export(name_in(url)), Times()
    for song in songs:
        tags = ("path", "title", "artist", "album", "musicBrainzId")
        file, title, artist, album, recording = (name_in(song.get(tag)) for tag in tags)
        heard = export.items[Item(file, title, artist, album, recording, track_ids.get(song["id"]))]
        try:
            last = times.read(str(song["played"])) if song.get("played") else None
            heard.count(count_in(str(song.get("playCount") or "")), last)
        except CollectionError as error:
            raise CollectionError(f'{url} says of "{title[:80]}": {error}') from error
        stars = rating_in(str(song.get("userRating") or 0)) or 0
        heard.judge(bool(song.get("starred")), min(max(stars, 0), 5))
    return export
