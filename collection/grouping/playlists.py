"""Chooses the tracks of a mix or a path from their embeddings, without repeating itself."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from collection.features.arrays import TINY, FloatArray, IntArray

ARTIST_GAP, ALBUM_GAP = 5, 10  # So many tracks lie between two of one artist, or of one album.
VARIETY = 0.07  # How much chance stretches or shrinks each distance.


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


def distances(points: FloatArray, to: FloatArray) -> FloatArray:
    """Return a row for each of `to`, with its distance from every point."""
    squares = np.einsum("ij,ij->i", points, points) - 2 * to @ points.T
    return np.asarray(np.sqrt(np.maximum(squares + np.square(to).sum(axis=1)[:, None], 0)))


def repeats(first: Entry, second: Entry, apart: int) -> int:
    """Count the rules that two tracks break when they are so many places apart."""
    same_artist = apart <= ARTIST_GAP and not first.artists.isdisjoint(second.artists)
    same_album = (
        apart <= ALBUM_GAP and first.album_id is not None and first.album_id == second.album_id
    )
    return 2 * same_artist + same_album


class _Sequence:
    """A playlist as it grows. `last` is the track that it must end with, after `count` in all."""

    def __init__(self, entries: Sequence[Entry], last: int | None = None, count: int = 0) -> None:
        self._entries, self._last, self._count = entries, last, count
        self._songs = set(() if last is None else entries[last].songs)
        self.rows: list[int] = []
        self.duration_s = 0.0

    def add_best(self, wanted: Iterable[int]) -> bool:
        """Add the first that breaks no rule, or else the least of them. False if none is left."""
        near = [
            (self._entries[row], i) for i, row in enumerate(self.rows[: -ALBUM_GAP - 1 : -1], 1)
        ]
        if self._last is not None:
            near.append((self._entries[self._last], self._count - len(self.rows) - 1))
        best, least = None, math.inf
        for row in wanted:
            entry = self._entries[row]
            if self._songs.isdisjoint(entry.songs):
                cost = sum(repeats(entry, other, apart) / apart for other, apart in near)
                if cost < least:
                    best, least = row, cost
                if not cost:
                    break
        if best is not None:
            self.add(best)
        return best is not None

    def add(self, row: int) -> None:
        self.rows.append(row)
        self._songs |= self._entries[row].songs
        self.duration_s += self._entries[row].duration_s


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
    chosen, (count, seconds) = _Sequence(entries), length
    while len(chosen.rows) < count and chosen.duration_s < seconds:
        before_s = chosen.duration_s
        if not chosen.add_best(orders[len(chosen.rows) % len(orders)]):
            break
        if before_s and chosen.duration_s - seconds > seconds - before_s:
            return chosen.rows[:-1]
    return chosen.rows


def path(
    entries: Sequence[Entry],
    points: FloatArray,
    ends: tuple[int, int],
    count: int,
    handicaps: FloatArray,
    chance: np.random.Generator,
) -> list[int]:
    """Choose rows that lead from one end to the other in even steps."""
    first, last = ends
    way = points[last] - points[first]
    span = float(way @ way) + TINY
    progress = (points - points[first]) @ way / span
    aside = np.square(points - points[first]).sum(axis=1) - progress**2 * span
    luck = 2 * handicaps * np.exp(chance.normal(0, 2 * VARIETY, len(points)))
    chosen = _Sequence(entries, last, count)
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
