"""Finds the pairs of tracks that may hold one recording, from what is stored."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from typing import Any

from sqlalchemy import Connection

from collection.grouping.song_titles import is_unspecific, read_title
from collection.grouping.versions.suspects import (
    LEAST_AGREEMENT,
    LEAST_FOR_NAMESAKES,
    agreement,
    chord_changes,
)
from collection.store import descriptors, works
from collection.store.bulk import among, fetch
from collection.store.relations import Pair

NEAREST = 3  # In each facet.
MOST_NAMESAKES = 8
BRIEF_S = 30.0


class Suspects:
    """A track's suspects are its copies, other performances, namesakes and neighbours."""

    def __init__(self, connection: Connection, due: Sequence[int], alike: Set[Pair]) -> None:
        self._alike = alike
        self._linked: dict[int, set[int]] = defaultdict(set)
        for first, second in (*self._alike, *works.read_matches(connection)):
            self._linked[first].add(second)
            self._linked[second].add(first)
        # A version's name opens its title, so only those that open alike need be read in full.
        titles = descriptors.read_values(connection, "title")
        self._song = {i: read_title(titles[i])[0] for i in due if i in titles}
        openings = {titles[i][:3].casefold() for i in self._song}
        self._namesakes: dict[str, list[int]] = defaultdict(list)
        for track_id, title in titles.items():
            if title[:3].casefold() in openings or len(title) < 3:
                self._namesakes[read_title(title)[0]].append(track_id)

    def of(self, connection: Connection, track_ids: Sequence[int], tried: Set[Pair]) -> list[Pair]:
        """List the pairs with these tracks that are worth decoding, but for those `tried`."""
        sql = f"""SELECT track_id, neighbour_id, mix = 0 AND rank = 1 FROM neighbours
            WHERE rank <= {NEAREST} AND track_id {among(track_ids)}"""
        near = fetch(connection, sql)
        named = {_pair(i, other) for i in track_ids for other in self._named_as(i)}
        closest = {_pair(i, other) for i, other, is_closest in near if is_closest}
        pairs = {_pair(i, other) for i in track_ids for other in self._linked.get(i, ())}
        pairs = (pairs | named | {_pair(i, other) for i, other, _ in near}) - tried
        names = ("chord_outline", "duration_s", "artist")
        tracks = descriptors.read_tracks(connection, names, {i for pair in pairs for i in pair})
        outlined = ((i, track["chord_outline"]) for i, track in tracks.items())
        changes = {i: chord_changes(outline) for i, outline in outlined if outline is not None}

        def is_suspect(pair: Pair) -> bool:
            if pair in self._alike or not all(i in tracks for i in pair):
                return pair in self._alike
            first, second = (tracks[i] for i in pair)
            is_named_so = pair in named and _are_by_one_artist(first, second)
            if all(i in changes for i in pair):
                least = LEAST_FOR_NAMESAKES if is_named_so else LEAST_AGREEMENT
                return agreement(*(changes[i] for i in pair)) > least
            # A brief track has no outline of its chords to go by.
            is_brief = min(first["duration_s"], second["duration_s"]) < BRIEF_S
            return is_named_so or (pair in closest and is_brief)

        return sorted(filter(is_suspect, pairs))

    def _named_as(self, track_id: int) -> list[int]:
        song = self._song.get(track_id)
        others = [i for i in self._namesakes.get(song or "", ()) if i != track_id]
        # Tracks that were added together are likeliest to belong together.
        others.sort(key=lambda other: abs(other - track_id))
        return others[:MOST_NAMESAKES] if song and not is_unspecific(song) else []


def _pair(first: int, second: int) -> Pair:
    return min(first, second), max(first, second)


def _are_by_one_artist(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    return bool(first["artist"] and first["artist"] == second["artist"])
