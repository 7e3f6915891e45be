"""Percentiles of tracks, and the standings of artists, within a library."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

USUAL_TRACKS = 2.0  # Every artist is taken to have this many tracks at the library's mean too.


@dataclass(frozen=True)
class Standing:
    artist: str
    ability: float
    mean_ability: float
    track_count: int
    best_track_id: int


def percentiles(descending: Sequence[float]) -> list[float]:
    """Return the share of the values below each, counting equal ones as half."""
    rising = -np.array(descending)
    places = (rising.searchsorted(rising) + rising.searchsorted(rising, "right")) / 2
    return list((100 * (1 - places / max(1, len(rising)))).tolist())


def artist_standings(tracks: Iterable[tuple[int, str, float, float]]) -> list[Standing]:
    """Rank the artists from rows of track id, artist, ability and confidence, best first."""
    by_artist = defaultdict(list)
    for track in tracks:
        by_artist[track[1].casefold()].append(track)
    if not by_artist:
        return []
    usual = fmean(track[2] for own in by_artist.values() for track in own)
    standings = []
    for own in by_artist.values():
        ids, names, abilities, confidences = zip(*own, strict=True)
        shrunk = fmean([*abilities, usual], [*confidences, USUAL_TRACKS])
        standings.append(Standing(names[0], shrunk, fmean(abilities), len(own), ids[0]))
    return sorted(standings, key=lambda standing: (-standing.ability, standing.artist))
