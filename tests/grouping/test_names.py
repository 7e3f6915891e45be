import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from collection.features.learned.vocabulary import KINDS
from collection.grouping.names import FACTS, Namer
from collection.grouping.node import Node, walk


def track(style, *tags, **facts):
    scores = np.array([90.0 * (tag in tags) for tag in KINDS])
    return dict.fromkeys(FACTS) | {"likeliest_style": style, "tag_scores": scores} | facts


def node(start, end, *children):
    return Node(np.arange(start, end), np.ones(end - start, bool), list(children))


def names(facts, top, taken=()):
    Namer(facts, taken).name(top)
    return [cluster.name for cluster, _ in walk(top)]


def halves(start):
    return node(start, start + 2, node(start, start + 1), node(start + 1, start + 2))


def test_names_give_the_style_and_then_what_sets_a_child_apart():
    facts = [track("classical", "harpsichord"), track("classical", "piano")]
    facts += [track("punk", "reckless", "snide"), track("punk", "playful", "female vocals")]
    top = [halves(0), halves(2), node(4, 5)]
    assert names([*facts, track("ambient", "calm")], top) == [
        *("Classical", "Classical: harpsichord", "Classical: piano"),
        *("Punk", "Punk: reckless, snide", "Punk: playful, female vocals", "Ambient: calm"),
    ]
    assert "100% have harpsichord, against 0% of the rest." in top[0].children[0].traits


def test_quiet_songs_are_ballads_and_a_second_style_is_a_flavour():
    songs = (
        track("jazz", "vocals", "romantic", energy=10),
        track("jazz", "vocals", "latin", "lively"),
    )
    assert names(songs, [halves(0)])[1:] == ["Jazz: romantic ballads", "Jazz: lively, Latin"]


def test_a_name_has_no_two_moods_that_contradict():
    facts = [track("rock", "joyful", "tense", "lively"), track("rock", "sad")]
    assert names(facts, [halves(0)])[1] == "Rock: joyful, lively"


def test_a_measure_only_breaks_a_tie():
    facts = [track("metal", "angry", tempo_bpm=bpm) for bpm in (90, 170)]
    assert names(facts, [halves(0)]) == [
        *("Heavy metal: angry", "Heavy metal: angry, slower", "Heavy metal: angry, faster")
    ]


def test_dance_music_is_named_as_narrowly_as_is_true():
    styles = ("house", "house", "house", "trance", "techno", "breakbeat")
    top = [node(0, 3), node(2, 4), node(2, 6)]
    assert names([track(style) for style in styles], top) == ["House", "House and trance", "Dance"]


def test_a_decade_and_an_artist_are_named_where_most_tracks_share_them():
    facts = [track("soul", year=1961 + i, artist=f"Singer {i}") for i in range(3)]
    facts += [track("jazz", mood, artist="The Trio") for mood in ("mellow", "fiery")]
    assert names(facts, [node(0, 3), halves(3)]) == [
        *("1960s soul and funk", "The Trio: jazz", "The Trio: mellow", "The Trio: fiery")
    ]


def test_a_name_does_not_repeat_the_users_genre_as_an_instrument():
    facts = [track("pop", "piano", "calm", genre="Piano")] * 5 + [track("pop", genre="Dub")] * 5
    assert names(facts, [node(0, 5), node(5, 10)]) == ["Piano: calm", "Dub"]


TRACKS = st.builds(
    lambda style, tags: track(style, *tags),
    st.sampled_from(["rock", "jazz"]),
    st.sets(st.sampled_from(["calm", "piano"])),
) | st.just(dict.fromkeys(FACTS))


@given(st.lists(TRACKS, min_size=8, max_size=8))
def test_no_two_clusters_share_a_name_however_alike_they_are(facts):
    top = [node(start, start + 4, halves(start), halves(start + 2)) for start in (0, 4)]
    given_names = [name.casefold() for name in names(facts, top, taken=["ROCK"])]
    assert len({*given_names, "rock"} - {""}) == 15
