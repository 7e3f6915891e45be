"""Percentiles of tracks, and the standings of artists and albums, within a library."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from collection.features.arrays import FloatArray, IntArray

USUAL_TRACKS = 2.0  # Every artist is taken to have this many tracks at the library's mean too.


@dataclass(frozen=True)
class Standing:
    ability: float
    mean_ability: float
    track_count: int
    best_track_id: int


def percentiles(descending: FloatArray) -> FloatArray:
    """Return the share of the values below each, counting equal ones as half."""
    rising = -np.asarray(descending)
    places = (rising.searchsorted(rising) + rising.searchsorted(rising, "right")) / 2
    return np.asarray(100 * (1 - places / max(1, len(rising))))


def group_standings(
    groups: IntArray, track_ids: IntArray, abilities: FloatArray, confidences: FloatArray
) -> dict[int, Standing]:
    """Give each numbered group of tracks its standing. Tracks and groups go by the best track."""
    if not len(groups):
        return {}
    numbers, firsts, group_of = np.unique(groups, return_index=True, return_inverse=True)
    counts, weights = np.bincount(group_of), np.bincount(group_of, confidences) + USUAL_TRACKS
    shrunk = (
        np.bincount(group_of, abilities * confidences) + USUAL_TRACKS * abilities.mean()
    ) / weights
    columns = (shrunk, np.bincount(group_of, abilities) / counts, counts, track_ids[firsts])
    order = np.argsort(firsts)
    rows = zip(*(column[order].tolist() for column in (numbers, *columns)), strict=True)
    return {number: Standing(*rest) for number, *rest in rows}


def artist_standings(
    names: Sequence[str], track_ids: IntArray, abilities: FloatArray, confidences: FloatArray
) -> list[tuple[str, Standing]]:
    """Rank the artists from a row for each credit, with the best tracks first."""
    spellings: dict[str, str] = {}
    spelled = {name: spellings.setdefault(name.casefold(), name) for name in dict.fromkeys(names)}
    artists = sorted(spellings.values())
    numbers = {artist: number for number, artist in enumerate(artists)}
    groups = np.array([numbers[spelled[name]] for name in names], np.int64)
    by_number = group_standings(groups, track_ids, abilities, confidences)
    return sorted(
        ((artists[n], by_number[n]) for n in sorted(by_number)), key=lambda a: -a[1].ability
    )
