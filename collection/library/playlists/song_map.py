"""Keeps a Subsonic server's songs matched to the library's tracks, in the background."""

import logging
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from collection.errors import CollectionError, UnavailableError
from collection.exchange.song_matching import Songs
from collection.exchange.subsonic import Subsonic
from collection.exchange.subsonic_songs import all_songs
from collection.features.arrays import FloatArray, IntArray
from collection.grouping.embedding import has_any, weighted
from collection.grouping.facets import ALL, usable_weights
from collection.library.playlists.server_songs import match_all
from collection.store import embeddings, settings
from collection.store.engine.database import Database
from collection.store.readonly import run_query

LONGEST_WAIT_S = 8.0  # Navidrome's plugin waits for ten.
OLDEST_S = 3600.0  # New songs on the server are offered after so long, even if none is asked for.
ASK_AGAIN_S = 60.0  # An id that the server did not list causes no other listing for so long.
_CHANGES = """SELECT (SELECT max(finished_at) FROM runs), count(*), max(exclusion_id)
    FROM exclusions"""
_COPIES = "SELECT track_id, duplicate_of FROM scores WHERE duplicate_of IS NOT NULL"

log = logging.getLogger(__name__)


class Song(NamedTuple):
    """A song as the server names it."""

    item_id: str
    title: str
    author: str
    album: str


@dataclass(frozen=True)
class SongMap:
    """The embeddings are held here, since reading them takes longer than an answer may."""

    songs: Mapping[str, Song]  # All that the server lists.
    rows: Mapping[str, int]  # For each song that is a track, the row of its best copy.
    track_ids: IntArray
    points: FloatArray
    offered: Mapping[int, Song]  # By row: the songs that a mix may hold.
    offered_rows: IntArray
    artists: Mapping[str, str]  # The name of each that the server lists, by its id.
    artist_rows: Mapping[str, IntArray]  # The tracks that each has any part in.
    lead_ids: Sequence[str]  # The artists who lead an offered song.
    lead_rows: Sequence[IntArray]
    lead_points: FloatArray  # The mean of each one's.


def read_song_map(database: Database, listed: Sequence[Mapping[str, Any]]) -> SongMap:
    matched, best = (
        match_all(database, Songs(listed)).track_ids,
        dict(run_query(database, _COPIES).rows),
    )
    with database.reading() as connection:
        embedded = embeddings.read_embeddings(connection)
        has_styles = bool(settings.get(connection, settings.HAS_STYLES))
    weights = usable_weights(ALL, has_styles=has_styles)
    sounding = np.flatnonzero(has_any(embedded.points, weights))
    row_of = dict(zip(embedded.track_ids[sounding].tolist(), sounding.tolist(), strict=True))
    recordings = ((song_id, best.get(i, i)) for song_id, i in matched.items())
    rows = {song_id: row_of[i] for song_id, i in recordings if i in row_of}
    names = ("id", "title", "artist", "album")
    songs = {song["id"]: Song(*(str(song.get(name) or "") for name in names)) for song in listed}
    is_listed = np.asarray(np.isfinite(embedded.radii).any(axis=1))
    best_last = sorted(rows, key=lambda song_id: matched[song_id] not in best)
    offered = {rows[i]: songs[i] for i in best_last if is_listed[rows[i]]}

    artists: dict[str, str] = {}
    taking_part: dict[str, set[int]] = defaultdict(set)
    leading = defaultdict(list)
    for song in listed:
        credited, row = _credited(song), rows.get(song["id"])
        for artist_id, name in credited.items():  # The longer spellings name guests too.
            artists[artist_id] = min(artists.get(artist_id) or name, name or artist_id, key=len)
            taking_part[artist_id] |= set() if row is None else {row}
        if credited and row is not None and offered.get(row) is songs[song["id"]]:
            leading[next(iter(credited))].append(row)
    points, lead_rows = weighted(embedded.points, weights), [*map(np.array, leading.values())]
    means = np.array([points[held].mean(axis=0) for held in lead_rows], "f4")
    return SongMap(
        *(songs, rows, embedded.track_ids, points, offered, np.array(sorted(offered), int)),
        artists=artists,
        artist_rows={i: np.array(sorted(held)) for i, held in taking_part.items() if held},
        lead_ids=list(leading),
        lead_rows=lead_rows,
        lead_points=means.reshape(-1, points.shape[1]),
    )


def _credited(song: Mapping[str, Any]) -> dict[str, str]:
    """Return the name of each of a song's artists by their id, the lead first."""
    others = (a for key in ("artists", "albumArtists") for a in song.get(key) or ())
    named = [(song.get("artistId"), song.get("artist"))]
    named += [(artist.get("id"), artist.get("name")) for artist in others]
    return {str(artist_id): str(name or "") for artist_id, name in named if artist_id is not None}


class SongMapper:
    """It lists the server's songs at the start, and again whenever its map may be out of date."""

    def __init__(self, database: Database, server: Subsonic) -> None:
        self._database, self._server = database, server
        self._map: SongMap | None = None
        self._problem = ""
        self._changed = threading.Condition()
        # Listings are numbered. One that began before a question may not know what it asks for.
        self._wanted, self._begun, self._ended = 1, 0, 0
        self._library_state: object = None
        self._begun_at = time.monotonic()
        self._missed_at: dict[str, float] = {}
        threading.Thread(target=self._keep_mapping, daemon=True).start()

    def map_for(self, ids: Sequence[str], is_enough: Callable[[SongMap], bool]) -> SongMap:
        """Return the map. If that is not enough for these ids, wait a little for a new one."""
        state, now = self._read_state(), time.monotonic()
        with self._changed:
            is_old = state != self._library_state or now - self._begun_at > OLDEST_S
            if is_old and self._begun == self._ended:
                self._want_another()
            if self._map and is_enough(self._map):
                return self._map
            self._missed_at = {i: t for i, t in self._missed_at.items() if now - t < ASK_AGAIN_S}
            if not self._map or any(self._is_new(self._map, i) for i in ids):
                self._want_another()
            wanted = self._wanted

            def is_over() -> bool:
                return self._ended >= wanted or bool(self._map and is_enough(self._map))

            if not self._changed.wait_for(is_over, LONGEST_WAIT_S):
                raise UnavailableError("The server's songs are being matched. Try again soon.")
            if self._map is None or (self._problem and not is_enough(self._map)):
                raise UnavailableError(self._problem)
            self._missed_at |= {i: now for i in ids if self._is_new(self._map, i)}
            return self._map

    def _is_new(self, known: SongMap, asked: str) -> bool:
        return not (asked in known.songs or asked in known.artists or asked in self._missed_at)

    def _read_state(self) -> object:
        return run_query(self._database, _CHANGES).rows

    def _want_another(self) -> None:
        # The first listing is waited for, and not repeated for those who ask during it.
        is_first = self._map is None and self._ended < self._wanted
        self._wanted = self._wanted if is_first else self._begun + 1
        self._changed.notify_all()

    def _keep_mapping(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._wanted > self._begun)
                self._begun, self._begun_at = self._begun + 1, time.monotonic()
            made, problem = self._mapped()
            with self._changed:
                self._map, self._problem, self._ended = made or self._map, problem, self._begun
                self._changed.notify_all()
            time.sleep(time.monotonic() - self._begun_at)  # The server rests half of the time.

    def _mapped(self) -> tuple[SongMap | None, str]:
        try:
            self._library_state = self._read_state()
            self._server.call("ping")
            if not (listed := all_songs(self._server)):
                raise CollectionError(f"{self._server.url} lists no songs. Has it scanned them?")
            made = read_song_map(self._database, listed)
        except CollectionError as error:
            log.warning("The server's songs could not be matched. %s", error)
            return None, str(error)
        except Exception:  # An answer of an unforeseen form must not end the matching for good.
            log.exception("The server's songs could not be matched.")
            return None, f"{self._server.url} lists its songs in a form that is not understood."
        if self._map is None or len(made.rows) != len(self._map.rows):
            counts = f"{len(made.rows):,} of the {len(made.songs):,}"
            log.warning("Instant mixes can use %s songs of %s.", counts, self._server.url)
        return made, ""
