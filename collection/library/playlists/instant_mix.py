"""Makes mixes, paths and artist radio from a Subsonic server's songs, by the playlists' rules."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from collection.errors import UnknownError
from collection.features.arrays import FloatArray, IntArray
from collection.grouping import playlists
from collection.grouping.playlists import Entry, distances, nearest_rows
from collection.library.playlists.entries import entries_of
from collection.library.playlists.request import USUAL_LENGTH
from collection.library.playlists.song_map import Song, SongMap, SongMapper
from collection.store.engine.database import Database
from collection.store.listings import by_track
from collection.text import one_line

MOST_SONGS, MOST_ARTISTS, USUAL_ARTISTS = 500, 100, 10
FEWEST_CANDIDATES, WAYPOINTS = 400, 7
SONGS_OF_AN_ARTIST = 5

Answer = list[dict[str, Any]]


class InstantMixes:
    """A count of 0 asks for the usual number, and one above the most gets the most."""

    def __init__(self, database: Database, mapper: SongMapper) -> None:
        self._database, self._mapper = database, mapper

    def similar_tracks(self, song_id: str, count: int) -> Answer:
        """List a mix that follows a song, without the song or any version of it."""
        known, [seed] = self._seeds([song_id])
        count = min(count or USUAL_LENGTH, MOST_SONGS)
        apart = distances(known.points, known.points[[seed]])
        rows, entries = self._candidates(known, [seed], apart, max(FEWEST_CANDIDATES, 3 * count))
        length, chance = (count + 1, np.inf), np.random.default_rng()
        mixed = playlists.mix(entries, apart[:, rows], [0], length, chance)
        chosen = [rows[place] for place in mixed if place][:count]
        return [_track(known.offered[row], apart[0, row]) for row in chosen]

    def path(self, start_id: str, end_id: str, count: int) -> Answer:
        """List both songs, with others between them that lead from one to the other."""
        known, ends = self._seeds([start_id, end_id])
        count = max(2, min(count or USUAL_LENGTH, MOST_SONGS))
        start, end = known.points[ends]
        apart = distances(known.points, np.linspace(start, end, WAYPOINTS, dtype="f4"))
        each = max(FEWEST_CANDIDATES, 3 * count) // WAYPOINTS
        rows, entries = self._candidates(known, ends, apart, each)
        luck, chance = np.ones(len(rows)), np.random.default_rng()
        steps = count if ends[0] != ends[1] else 2
        walked = playlists.path(entries, known.points[rows], (0, 1), steps, luck, chance)
        songs = [known.songs[start_id], known.songs[end_id], *map(known.offered.get, rows[2:])]
        answer = {songs[place]: apart[0, rows[place]] for place in walked}
        return [_track(song, distance) for song, distance in answer.items() if song]

    def similar_artists(self, artist_id: str, count: int, *, has_songs: bool) -> Answer:
        """List the artists whose mean sound is nearest, and perhaps songs of both for a radio."""
        known = self._mapper.map_for([artist_id], lambda songs: artist_id in songs.artist_rows)
        if artist_id not in known.artist_rows:
            raise _unknown("artist", artist_id, artist_id in known.artists)
        own = known.artist_rows[artist_id]
        centre = known.points[own].mean(axis=0, keepdims=True)
        count = min(count or USUAL_ARTISTS, MOST_ARTISTS)
        nearest = np.argsort(distances(known.lead_points, centre)[0])[: count + 1].tolist()
        others = [place for place in nearest if known.lead_ids[place] != artist_id][:count]
        matches = self._radio(known, own, centre, others) if has_songs else [[] for _ in others]
        ids = (known.lead_ids[place] for place in others)
        return [
            {"artist": known.artists[i], "artist_id": i, "component_matches": match}
            for i, match in zip(ids, matches, strict=True)
        ]

    def _radio(
        self, known: SongMap, own: IntArray, centre: FloatArray, others: Sequence[int]
    ) -> list[Answer]:
        """For each other artist, pair one song of the artist's own with a few of theirs."""

        def nearest(rows: IntArray, to: FloatArray, count: int) -> list[int]:
            order = np.argsort(distances(known.points[rows], to)[0])
            return [row for row in rows[order].tolist() if row in known.offered][:count]

        wanted = [
            (
                nearest(own, known.lead_points[[place]], 2 * len(others)),
                nearest(known.lead_rows[place], centre, 3 * SONGS_OF_AN_ARTIST),
            )
            for place in others
        ]
        every = sorted({row for pair in wanted for rows in pair for row in rows})
        entries = dict(zip(*self._entries(known, [], every), strict=True))
        heard: set[Hashable] = set()

        def fresh(rows: Sequence[int], count: int) -> Answer:
            songs: Answer = []
            for row in rows:
                if len(songs) < count and row in entries and heard.isdisjoint(entries[row].songs):
                    heard.update(entries[row].songs)
                    songs.append(dict(zip(("item_id", "title"), known.offered[row], strict=False)))
            return songs

        names = "artist1_representative_songs", "artist2_representative_songs"
        pairs = ((fresh(ours, 1), fresh(theirs, SONGS_OF_AN_ARTIST)) for ours, theirs in wanted)
        return [[dict(zip(names, pair, strict=True))] for pair in pairs]

    def _seeds(self, song_ids: Sequence[str]) -> tuple[SongMap, list[int]]:
        known = self._mapper.map_for(song_ids, lambda songs: songs.rows.keys() >= set(song_ids))
        for song_id in song_ids:
            if song_id not in known.rows:
                raise _unknown("song", song_id, song_id in known.songs)
        return known, [known.rows[song_id] for song_id in song_ids]

    def _candidates(
        self, known: SongMap, seeds: Sequence[int], apart: FloatArray, count: int
    ) -> tuple[list[int], list[Entry]]:
        """Return the seeds, and then so many of the offered rows for each row of `apart`."""
        near = known.offered_rows[nearest_rows(apart[:, known.offered_rows], count)]
        return self._entries(known, seeds, np.setdiff1d(near, seeds).tolist())

    def _entries(
        self, known: SongMap, seeds: Sequence[int], others: Sequence[int]
    ) -> tuple[list[int], list[Entry]]:
        """Leave out what has been excluded, or has gone, since the map was made."""
        ids = {row: int(known.track_ids[row]) for row in (*seeds, *others)}
        standing = by_track(self._database, "standings", "is_excluded", ids.values())
        kept = [r for r in others if ids[r] in standing and not standing[ids[r]]["is_excluded"]]
        rows = [*seeds, *kept]
        entries = {e.track_id: e for e in entries_of(self._database, [ids[row] for row in rows])}
        if not all(ids[seed] in entries for seed in seeds):
            raise UnknownError("That song's track has been forgotten.")
        rows = [row for row in rows if ids[row] in entries]
        return rows, [entries[ids[row]] for row in rows]


def _track(song: Song, distance: float) -> dict[str, Any]:
    return song._asdict() | {"distance": round(float(distance / (1 + distance)), 4)}


def _unknown(kind: str, asked: str, is_listed: bool) -> UnknownError:
    name = one_line(asked)[:80]
    if is_listed:
        return UnknownError(f'No analysed track fits the {kind} "{name}". Run: collection index')
    return UnknownError(f'The Subsonic server lists no {kind} with the id "{name}".')
