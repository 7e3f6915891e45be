import pytest
from hypothesis import given
from hypothesis import strategies as st

from collection.features.learned.vocabulary import KINDS
from collection.library.search.bounds import conditions_of
from collection.library.search.phrases import known_phrases
from collection.library.search.reading import read_known
from collection.tagging.qualities import QUALITIES


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        ("piano, no vocals", "piano; no vocals"),
        ("Some PIANO music without drums or guitar, please", "piano; no drums; no guitar"),
        ("no vocals but with strings", "no vocals; strings"),
        ("nothing with drums", "no drums"),
        ("nothing but jazz", "jazz"),
        ("anything but metal", "no metal"),
        ("I don’t want hip hop", "no hip-hop"),
        ("drum-free folk", 'no "drum" as drums; folk'),
        ("not too fast", "not fast"),
        ("jazz or blues", "jazz or blues"),
        ("slow jazz, blues or soul", "slow; jazz; blues or soul"),
        ("jazz, blues, or soul", "jazz or blues or soul"),
        ("fast jazz or slow blues", "fast and jazz or slow and blues"),
        ("no drums, guitar, or vocals", "no drums; no guitar; no vocals"),
        ("no jazz, rock or metal", "no jazz; no rock; no metal"),
        ("no vocals, jazz or blues", "no vocals; jazz or blues"),
        ("no vocals, piano", "no vocals; piano"),
        ("no vocals piano", "no vocals; piano"),
        ("no jazz - piano", "no jazz; piano"),
        ("no vocals and fast", "no vocals; fast"),
        ("no drums and guitar", "no drums; no guitar"),
        ("I hate country", "no country"),
        ("jazz instead of rock", "jazz; no rock"),
        ("drumless ambient", 'no "drum" as drums; ambient'),
        ("hopeless", '"hopeless" as bleak, negative'),
        ("less vocals more piano", "no vocals; piano"),
        ("less sad rock", "not sad; rock"),
        ("non-vocal jazz", 'no "vocal" as vocals; jazz'),
        ("rock -metal", "rock; no metal"),
        ("metal is not what I want", "no metal"),
        ("not only jazz but also blues", "jazz; blues"),
        ("jaz pianno", '"jaz" as jazz; "pianno" as piano'),
        ("140+ bpm", "from 140 BPM"),
        ("BPM: 100", "96 to 104 BPM"),
        ("not over 100 bpm", "up to 100 BPM"),
        ("not before 1990", "from 1990"),
        ("pre-1960", "up to 1959"),
        ("80s-2000s", "1980 to 2009"),
        ("drum and bass", "drum and bass"),
        ("R&B", '"r&b" as soul'),
        ("paino", '"paino" as piano'),
        ("non-stop", '"nonstop" as high energy'),
        ("slow, around 100bpm", "slow; 96 to 104 BPM"),
        ("between 120 and 128 BPM", "120 to 128 BPM"),
        ("over 140 bpm", "from 140 BPM"),
        ("’80s pop", "pop; 1980 to 1989"),
        ("late sixties soul", "soul; 1966 to 1969"),
        ("rock of the 2010's", "rock; 2010 to 2019"),
        ("jazz before 1960", "jazz; up to 1959"),
        ("punk 1976-1979", "punk; 1976 to 1979"),
        ("pop, not from the 90s", "pop; not 1990 to 1999"),
    ],
)
def test_a_request_is_read_as_a_listener_means_it(text, reading):
    assert str(read_known(text)) == f"Read as: {reading}."


def test_unknown_words_are_named():
    assert str(read_known("some xyzzy piano")) == 'Read as: piano. Not understood: "xyzzy".'


def test_ruling_out_what_cannot_be_told_from_the_style_keeps_the_style():
    assert str(read_known("metal but not death metal")) == (
        'Read as: metal. "death metal" cannot be told apart from what is asked for.'
    )


def test_two_decades_are_alternatives_and_a_tempo_is_a_further_condition():
    year = "coalesce(original_year, year)"
    assert list(conditions_of(list(read_known("70s or 80s, 90-95 bpm").bounds))) == [
        "(tempo_bpm BETWEEN 90 AND 95)",
        f"({year} BETWEEN 1970 AND 1979 OR {year} BETWEEN 1980 AND 1989)",
    ]


def test_every_phrase_asks_for_qualities_that_exist():
    asked = {name.removeprefix("-") for meaning in known_phrases().values() for name in meaning}
    assert asked == set(QUALITIES)


@given(st.sampled_from(sorted(set(KINDS) - {"vocal"})), st.sampled_from(["", "no ", "Without "]))
def test_every_tag_can_be_asked_for_and_ruled_out(tag, negation):
    [wish] = read_known(negation + tag.title()).wishes
    assert (wish.meaning, wish.is_negated) == ({tag: 1}, bool(negation))


PIECES = [
    "no",
    "or",
    "but",
    "free",
    "jazz",
    "80s",
    "120",
    "bpm",
    "-",
    ",",
    "'",
    "over",
    "1999",
    "٣",
]


@given(st.text() | st.lists(st.sampled_from(PIECES)).map(" ".join))
def test_any_text_is_read_and_none_of_it_reaches_the_sql(text):
    reading = read_known(text)
    assert bool(str(reading)) == bool(reading.wishes or reading.bounds)
    for sql in conditions_of(list(reading.bounds)):
        assert sql.isascii()
        assert "'" not in sql


def test_no_singing_leaves_rap_in_and_no_vocals_does_not():
    assert not any(wish.is_negated for wish in read_known("rap, no singing").wishes)
    assert read_known("hip-hop, no vocals").wishes[-1].is_negated
