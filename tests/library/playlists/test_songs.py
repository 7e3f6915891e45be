from collections import defaultdict

import pytest

from collection.library.playlists.songs import song_keys, work_of

SONATA = {"work": "Sonata No. 1", "composer": "Gamma"}


def track(number, title="Harbour", **tags):
    usual = {"artists": {"Alpha"}, "recording": number, "album_id": number, "duration_s": 100}
    return defaultdict(lambda: None, title=title, **usual | tags)


@pytest.mark.parametrize(
    ("first", "second", "is_one"),
    [
        ({}, {"title": "Harbour (Live)", "artists": {"Alpha", "Beta"}}, True),
        ({}, {"artists": {"Beta"}}, False),
        ({"isrc": "GB-AAA-01-00001"}, {"title": "Hafen", "isrc": "GBAAA0100001"}, True),
        ({"isrc": "000000000000"}, {"title": "Other", "isrc": "000000000000"}, False),
        ({"isrc": "GB1"}, {"title": "Other", "isrc": "GB1", "duration_s": 300}, False),
        ({"musicbrainz_id": "ab"}, {"title": "Hafen", "musicbrainz_id": "ab"}, True),
        ({"composition_id": "ab"}, {"artists": {"Beta"}, "composition_id": "ab"}, True),
        ({"composition_id": "ab"}, {"composition_id": "cd"}, False),
        ({"work": "Suite 1"}, {"work": "Suite 2"}, False),
        ({"album": "T", "album_id": 7}, {"album": "T", "album_id": 7}, False),
        (SONATA | {"title": "Largo"}, SONATA | {"title": "Presto"}, False),
        (
            SONATA | {"title": "Largo"},
            SONATA | {"title": "Sonata no. 1: Largo", "artists": {"Beta"}},
            True,
        ),
    ],
)
def test_one_song_or_two(first, second, is_one):
    keys = song_keys({1: track(1, **first), 2: track(2, **second)})
    assert bool(keys[1] & keys[2]) == is_one


def test_a_song_that_is_its_own_work_has_no_movements():
    assert work_of(track(1, "Harbour (Live)", work="Harbour")) is None
    assert work_of(track(1, "Largo", **SONATA)) == work_of(track(1, "Presto", **SONATA)) is not None


def test_a_work_may_be_tagged_with_its_movement():
    names = ("Trio in G: I. Vivace", "Trio in G: II. Largo", "Trio in D: I. Vivace")
    first, second, other = (work_of(track(1, name, work=name)) for name in names)
    assert first == second != other
