from dataclasses import replace
from itertools import combinations, groupby, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from collection.features.melody.camelot import CAMELOT
from collection.grouping.playlists import Entry, distances, gathered, mix, path, repeats
from collection.grouping.smoothing import smooth_order


def library(seed, count=400):
    """Each artist's tracks sound alike, and every song is there twice."""
    chance = np.random.default_rng(seed)
    artists = np.arange(count) // 10
    points = chance.normal(size=(count // 10, 4))[artists] + 0.2 * chance.normal(size=(count, 4))
    entries = [
        Entry(i, 200, frozenset([str(a)]), i // 5, frozenset([i // 2]))
        for i, a in enumerate(artists)
    ]
    return entries, points, chance


def faults(entries, rows):
    pairs = combinations(enumerate(entries[row] for row in rows), 2)
    return sum(repeats(a, b, j - i) + (a.songs == b.songs) for (i, a), (j, b) in pairs)


@pytest.mark.slow
@given(st.integers(0, 999))
def test_no_mix_path_or_smooth_order_repeats_itself(seed):
    entries, points, chance = library(seed)
    mixed = mix(entries, distances(points, points[:1]), [0], (30, np.inf), chance)
    walked = path(entries, points, (0, 399), 20, np.ones(400), chance)
    in_mix = [entries[row] for row in mixed]
    smooth = [mixed[i] for i in smooth_order(in_mix, points[mixed], is_spaced=True, fixed_ends=1)]
    assert (mixed[0], len(mixed), walked[0], walked[-1], len(walked)) == (0, 30, 0, 399, 20)
    assert (smooth[0], sorted(smooth)) == (0, sorted(mixed))
    assert [faults(entries, rows) for rows in (mixed, walked, smooth)] == [0, 0, 0]


def test_with_one_artist_the_rules_give_way_but_no_song_comes_twice():
    entries, points, chance = library(0, 10)
    assert len(mix(entries, distances(points, points[:1]), [0], (30, np.inf), chance)) == 5


def plain(count, **columns):
    rows = ({name: column[i] for name, column in columns.items()} for i in range(count))
    return [Entry(i, 200, frozenset(), None, frozenset([i]), **row) for i, row in enumerate(rows)]


def test_a_path_drifts_evenly():
    points = np.column_stack([np.linspace(0, 1, 200) ** 3, np.zeros(200)])
    rows = path(plain(200), points, (0, 199), 11, np.ones(200), np.random.default_rng(0))
    assert np.abs(np.diff(points[rows, 0]) - 0.1).max() < 0.03


def test_a_smooth_order_follows_sound_tempo_and_key():
    def order(entries, points):
        return smooth_order(entries, points, is_spaced=False, fixed_ends=0)

    line, alike = np.random.default_rng(0).permutation(12), np.zeros((12, 2))
    assert set(np.abs(np.diff(line[order(plain(12), line[:, None] * 1.0)]))) == {1}
    assert set(np.abs(np.diff(line[order(plain(12, tempo_bpm=100 + 3 * line), alike)]))) == {1}
    keys = [list(CAMELOT)[i] for i in line]
    hours = [CAMELOT[keys[i]][0] for i in order(plain(12, musical_key=keys), alike)]
    assert {(a - b) % 12 for a, b in pairwise(hours)} <= {1, 11}
    assert (CAMELOT["C major"], CAMELOT["A minor"], CAMELOT["F minor"]) == (
        (8, "B"),
        (8, "A"),
        (4, "A"),
    )


@given(st.integers(0, 999))
def test_a_track_that_does_not_fit_the_time_left_is_passed_over(seed):
    chance = np.random.default_rng(seed)
    entries = [replace(e, duration_s=400 if e.track_id % 4 == 3 else 15) for e in plain(20)]
    mixed = mix(entries, chance.uniform(1, 2, (1, 20)), [], (99, 180), chance)
    walked = path(entries, chance.normal(size=(20, 2)), (0, 1), 12, np.ones(20), chance, 180)
    assert [sum(entries[row].duration_s for row in rows) for rows in (mixed, walked)] == [180, 180]


@given(st.integers(0, 999), st.integers(1, 20))
def test_movements_stay_together_and_in_order(seed, count):
    chance = np.random.default_rng(seed)
    entries = [replace(e, work=e.track_id % 5, place=(e.track_id,)) for e in plain(20)]
    rows = mix(entries, chance.uniform(1, 2, (1, 20)), [7], (count, np.inf), chance)
    works = [list(held) for _, held in groupby(rows, lambda row: row % 5)]
    assert (len(rows), 7 in works[0], len(works)) == (count, True, -(-count // 4))
    assert all(b - a == 5 for held in works for a, b in pairwise(held))
    shuffled = [entries[row] for row in chance.permutation(rows)]
    again = groupby((shuffled[row].track_id for row in gathered(shuffled)), lambda row: row % 5)
    assert sorted(list(held) for _, held in again) == sorted(works)
