"""Chooses the tracks of a mix or a path from their embeddings, without repeating itself."""

import math
from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any

import numpy as np

from collection.features.arrays import TINY, FloatArray, IntArray

ARTIST_GAP, ALBUM_GAP = 5, 10  # So many tracks lie between two of one artist, or of one album.
VARIETY = 0.07  # How much chance stretches or shrinks each distance.
SLACK_SHARE, MOST_SLACK_S = 0.05, 60.0  # How far a playlist may be from the length asked for.


@dataclass(frozen=True)
class Entry:
    """What a playlist must know of a track beyond its sound."""

    track_id: int
    duration_s: float
    artists: frozenset[str]
    album_id: int | None
    songs: frozenset[Hashable]  # Two tracks that share one of these are one song.
    tempo_bpm: float | None = None
    musical_key: str | None = None
    work: Hashable | None = None  # The movements of one performance share it.
    place: tuple[Any, ...] = ()  # It sorts them.


def distances(points: FloatArray, to: FloatArray) -> FloatArray:
    """Return a row for each of `to`, with its distance from every point."""
    squares = np.einsum("ij,ij->i", points, points) - 2 * to @ points.T
    return np.asarray(np.sqrt(np.maximum(squares + np.square(to).sum(axis=1)[:, None], 0)))


def repeats(first: Entry, second: Entry, apart: float) -> int:
    """Count the rules that two tracks break when they are so many places apart."""
    same_artist = apart <= ARTIST_GAP and not first.artists.isdisjoint(second.artists)
    same_album = (
        apart <= ALBUM_GAP and first.album_id is not None and first.album_id == second.album_id
    )
    return 2 * same_artist + same_album


def movements(entries: Sequence[Entry]) -> dict[Hashable, list[int]]:
    """Return the rows of each work, in their order."""
    rows = defaultdict(list)
    for row, entry in enumerate(entries):
        if entry.work is not None:
            rows[entry.work].append(row)
    return {work: sorted(held, key=lambda row: entries[row].place) for work, held in rows.items()}


def gathered(entries: Sequence[Entry]) -> list[int]:
    """Return the rows in their order, but with each work's movements where its first one was."""
    works = movements(entries)
    return list(dict.fromkeys(r for row, e in enumerate(entries) for r in works.get(e.work, [row])))


class _Sequence:
    """A playlist as it grows, up to a count and some seconds. It must end with `last`, if given."""

    def __init__(
        self, entries: Sequence[Entry], length: tuple[float, float], last: int | None = None
    ) -> None:
        self._entries, self._last, (self._count, self._left_s) = entries, last, length
        self._slack_s = min(SLACK_SHARE * self._left_s, MOST_SLACK_S)
        self._works = movements(entries)
        self._songs = set(() if last is None else entries[last].songs)
        self._left_s -= 0 if last is None else entries[last].duration_s
        self.rows: list[int] = []

    @property
    def is_full(self) -> bool:
        return len(self.rows) >= self._count or self._left_s <= self._slack_s

    def add_best(self, wanted: Iterable[int], *, may_cut: Container[int] = ()) -> bool:
        """Add the first that fits and breaks no rule, or else the least. False if none fits.

        A movement brings its whole work, or as much as fits if it is one of `may_cut`.
        """
        near: list[tuple[Entry, float]] = [
            (self._entries[row], i) for i, row in enumerate(self.rows[: -ALBUM_GAP - 1 : -1], 1)
        ]
        if self._last is not None:
            near.append((self._entries[self._last], self._count - len(self.rows) - 1))
        best, least = [], math.inf
        for row in wanted:
            if rows := self._fitting(row, row in may_cut):
                entry = self._entries[row]
                cost = sum(repeats(entry, other, apart) / apart for other, apart in near)
                if cost < least:
                    best, least = rows, cost
                if not cost:
                    break
        self.add(*best)
        return bool(best)

    def _fitting(self, row: int, may_cut: bool) -> list[int]:
        """Return the rows that would be added with this one, or none if they do not fit."""
        songs = set(self._entries[row].songs)
        if not self._songs.isdisjoint(songs):
            return []
        rows = []
        for other in self._works.get(self._entries[row].work, [row]):
            its_songs = self._entries[other].songs
            if other == row or (songs.isdisjoint(its_songs) and self._songs.isdisjoint(its_songs)):
                rows.append(other)
                songs |= its_songs
        while rows and not self._has_room(rows):
            if not may_cut:
                return []
            rows.pop(0 if rows[-1] == row else -1)
        return rows

    def _has_room(self, rows: Sequence[int]) -> bool:
        length_s = sum(self._entries[row].duration_s for row in rows)
        return (
            len(self.rows) + len(rows) <= self._count and length_s <= self._left_s + self._slack_s
        )

    def add(self, *rows: int) -> None:
        for row in rows:
            self.rows.append(row)
            self._songs |= self._entries[row].songs
            self._left_s -= self._entries[row].duration_s


def mix(
    entries: Sequence[Entry],
    costs: FloatArray,
    openers: Sequence[int],
    length: tuple[float, float],
    chance: np.random.Generator,
) -> list[int]:
    """Choose rows up to a count or a number of seconds, whichever comes first.

    `costs` has a row for each seed, and the seeds take turns. Each opens its own turns if it is
    among the `openers`.
    """
    noisy = costs * np.exp(chance.normal(0, VARIETY, costs.shape))
    noisy[:, list(openers)] = -1
    orders = np.argsort(noisy, axis=1, kind="stable").tolist()
    chosen = _Sequence(entries, length)
    for order in cycle(orders):
        # A seed opens even if its whole work would not fit.
        turns = (chosen.add_best(order, may_cut=rows) for rows in (openers, range(len(entries))))
        if chosen.is_full or not any(turns):
            break
    return chosen.rows


def path(
    entries: Sequence[Entry],
    points: FloatArray,
    ends: tuple[int, int],
    count: int,
    handicaps: FloatArray,
    chance: np.random.Generator,
    seconds: float = math.inf,
) -> list[int]:
    """Choose rows that lead from one end to the other in even steps. A work gives only one."""
    entries = [replace(e, songs=e.songs | {e.work} - {None}, work=None) for e in entries]
    first, last = ends
    way = points[last] - points[first]
    span = float(way @ way) + TINY
    progress = (points - points[first]) @ way / span
    aside = np.square(points - points[first]).sum(axis=1) - progress**2 * span
    luck = 2 * handicaps * np.exp(chance.normal(0, 2 * VARIETY, len(points)))
    chosen = _Sequence(entries, (count, seconds), last)
    chosen.add(first)
    for step in range(1, count - 1):
        due = step / (count - 1)
        before, after = np.square(distances(points, points[[chosen.rows[-1], last]]))
        # Keep near the line and on time, take a short step, and leave short ones for the rest.
        costs = 0.5 * aside + 4 * span * (progress - due) ** 2 + before + after / (count - 1 - step)
        costs += np.median(aside[np.argsort(costs)[:20]]) * luck
        if not chosen.add_best(np.argsort(costs).tolist()):
            break
    return [*chosen.rows, last]


def nearest_rows(apart: FloatArray, count: int) -> IntArray:
    """Return the rows that are among the nearest `count` of any query."""
    if apart.shape[1] <= count:
        return np.arange(apart.shape[1])
    return np.unique(np.argpartition(apart, count, axis=1)[:, :count])
