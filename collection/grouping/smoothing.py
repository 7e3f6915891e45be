"""Orders tracks so that each fits the next in sound, tempo and key."""

from collections.abc import Sequence

import numpy as np

from collection.features.arrays import TINY, BoolArray, FloatArray, IntArray
from collection.features.melody.camelot import CAMELOT
from collection.grouping.playlists import ALBUM_GAP, ARTIST_GAP, Entry, distances

TEMPO_WEIGHT, KEY_WEIGHT = 0.25, 0.15  # The usual distance in sound counts as 1.
_MOST_TRIES = 20_000


def transitions(entries: Sequence[Entry], points: FloatArray) -> FloatArray:
    """Return how rough the step between each two tracks is. Its square punishes one great jolt."""
    sound = distances(points, points)
    octaves = np.log2([entry.tempo_bpm or np.nan for entry in entries])
    tempo = np.abs((octaves[:, None] - octaves + 0.5) % 1 - 0.5)  # Half time mixes as well.
    codes = [CAMELOT.get(entry.musical_key or "", (np.nan, "")) for entry in entries]
    hours, is_minor = np.array([(hour, ring == "A") for hour, ring in codes], float).T
    steps = np.abs((hours[:, None] - hours + 6) % 12 - 6) + (is_minor[:, None] != is_minor)
    rough = sound / (np.median(sound) + TINY)
    rough += TEMPO_WEIGHT * np.nan_to_num(np.minimum(tempo / 0.25, 1), nan=0.5)
    rough += KEY_WEIGHT * np.nan_to_num(np.clip((steps - 1) / 2, 0, 1), nan=0.5)
    return np.asarray(np.square(rough))


def smooth_order(
    entries: Sequence[Entry], points: FloatArray, *, is_spaced: bool, fixed_ends: int
) -> list[int]:
    """Shorten the walk through the tracks by reversing stretches of it (2-opt).

    `fixed_ends` is 0, 1 for the first track, or 2 for the last as well. With `is_spaced`, artists
    and albums come no closer than they are in the order given.
    """
    count = len(entries)
    if count < 3:
        return list(range(count))
    costs, spacing = transitions(entries, points), _Spacing(entries if is_spaced else ())
    order, walked = np.arange(count), _nearest_first(costs, spacing, fixed_ends)
    if (spacing.faults(walked) <= spacing.faults(order)).all():
        order = walked
    padded, tries = np.pad(costs, (0, 1)), 0  # A track that fits all stands beyond both ends.
    firsts, end = range(min(fixed_ends, 1), count - 1), count - (fixed_ends == 2)
    is_better, faults = True, spacing.faults(order)
    while is_better and tries < _MOST_TRIES:
        is_better = False
        for i in firsts:
            at = np.concatenate([[count], order, [count]])
            before, first, lasts, afters = (
                at[i],
                at[i + 1],
                at[i + 2 : end + 1],
                at[i + 3 : end + 2],
            )
            gains = padded[before, first] + padded[lasts, afters]
            gains -= padded[before, lasts] + padded[first, afters]
            for k in np.argsort(-gains)[: min(8, int(np.sum(gains > 1e-6)))]:
                tried, tries = order.copy(), tries + 1
                tried[i : i + k + 2] = order[i : i + k + 2][::-1]
                if ((its_faults := spacing.faults(tried)) <= faults).all():
                    order, faults, is_better = tried, its_faults, True
                    break
    return list(order.tolist())


class _Spacing:
    def __init__(self, entries: Sequence[Entry]) -> None:
        artists = [[not a.artists.isdisjoint(b.artists) for b in entries] for a in entries]
        albums = np.array([entry.album_id for entry in entries], float)
        rules = (np.array(artists), ARTIST_GAP), (albums[:, None] == albums, ALBUM_GAP)
        self.rules: Sequence[tuple[BoolArray, int]] = rules if entries else ()

    def faults(self, order: IntArray) -> IntArray:
        """Count, for each rule, the pairs that are too close."""
        counts = (
            sum(int(same[order[:-apart], order[apart:]].sum()) for apart in range(1, gap + 1))
            for same, gap in self.rules
        )
        return np.fromiter(counts, np.int64)


def _nearest_first(costs: FloatArray, spacing: _Spacing, fixed_ends: int) -> IntArray:
    """Walk to the nearest track that may follow. With no start given, begin at the outermost."""
    order = [0 if fixed_ends else int(costs.sum(axis=1).argmax())]
    is_left = np.arange(len(costs)) < len(costs) - (fixed_ends == 2)
    is_left[order[0]] = False
    while is_left.any():
        wanted = costs[order[-1]].astype(float)
        for same, gap in spacing.rules:
            # An artist with many tracks left must come early, or they would crowd the end.
            crowding = gap * (same @ is_left.astype(int) - 1) / is_left.sum()
            wanted += 100 * same[order[-gap:]].any(axis=0) - 2 * np.maximum(crowding - 0.4, 0)
        order.append(int(np.where(is_left, wanted, np.inf).argmin()))
        is_left[order[-1]] = False
    return np.array([*order, len(costs) - 1] if fixed_ends == 2 else order)
