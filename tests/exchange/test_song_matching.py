from hypothesis import given
from hypothesis import strategies as st

from collection.exchange.song_matching import Songs

TRACK = {
    "path": "/m/Miles Davis/Kind of Blue/01 - So What.flac",
    "title": "So What",
    "artist": "Miles Davis",
    "album": "Kind of Blue",
    "duration_s": 562.4,
    "size": 60_000_001,
}
UNTAGGED = TRACK | {"path": "/m/takes/take 3.mp3", "title": None, "artist": None, "album": None}
SONG = {
    "id": "1",
    "path": "Miles Davis/Kind of Blue/01 - So What.flac",
    "title": "So What",
    "artist": "Miles Davis",
    "album": "Kind of Blue",
    "duration": 562,
    "size": 60_000_001,
    "suffix": "flac",
}


def found(track, songs):
    song_id, _ = Songs(songs).find(track) or (None, None)
    return song_id


@given(st.permutations(range(4)))
def test_the_size_tells_editions_apart_whose_invented_paths_are_alike(order):
    editions = [
        SONG | {"id": "remaster", "size": 61_000_000},
        SONG | {"id": "mp3", "path": SONG["path"].replace("flac", "mp3"), "suffix": "mp3"},
        SONG | {"id": "mono", "size": 30_000_000},
        SONG | {"id": "ours", "path": "Miles Davis/Kind of Blue/01-01 - So What.flac"},
    ]
    assert found(TRACK, [editions[i] for i in order]) == "ours"


def test_an_untagged_file_is_found_by_its_size():
    invented = {"path": "[Unknown Artist]/[Unknown Album]/x.mp3", "suffix": "mp3"}
    song = SONG | invented | {"title": "takes/take 3", "artist": "[Unknown Artist]"}
    assert found(UNTAGGED, [song]) == "1"
    assert found(UNTAGGED, [song | {"size": 60_000_002}]) is None


def test_a_size_that_only_follows_from_the_length_proves_nothing():
    loop = SONG | {"path": "A/B/take 4.wav", "suffix": "wav", "title": "take 4", "artist": ""}
    track = UNTAGGED | {"path": "/m/takes/take 3.wav"}
    assert found(track, [loop]) is None
    assert found(track, [loop, loop | {"id": "2", "title": "take 3"}]) == "2"
    other = SONG | {"path": "A/B/C.flac", "title": "Freddie Freeloader"}
    assert found(TRACK, [other]) is None


def test_a_converted_copy_is_found_by_its_tags_and_album():
    converted = SONG | {"path": "A/B/C.opus", "suffix": "opus", "size": 5}
    assert found(TRACK, [converted | {"id": "0", "album": "Hits"}, converted]) == "1"


def test_a_namesake_is_no_match():
    track = TRACK | {"path": "/m/A/01.flac", "size": None}
    other = SONG | {"path": "B/01.flac", "artist": "Pink"}
    assert found(track, [other, SONG | {"id": "2", "duration": 90}]) is None
    assert found(track, [other | {"artist": "Miles Davis Sextet"}]) == "1"
