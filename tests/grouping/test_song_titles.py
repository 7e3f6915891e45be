import pytest
from hypothesis import given
from hypothesis import strategies as st

from collection.grouping.song_titles import is_unspecific, read_title


@pytest.mark.parametrize(
    "mark",
    [
        *("\u2013 2011 Remaster", "- Remastered 2011", "(Live)", "(Live 1984)", "[Radio Edit]"),
        *("- Live at the Pier", "(Beta's Sunset Mix)", "(feat. Beta)", "ft. Beta", "(Take 2)"),
        *("(en vivo)", "- Ao Vivo", "(dal vivo)", "(Version acoustique)", "(Akustikversion)"),
        *("(Remasterizado)", "(versión en directo)", "(концертная версия)", "(na żywo)", "(Mono)"),
        *(
            "\uff08ライブ\uff09",
            "【现场版】",
            "~Instrumental~",
            "-Acoustic Ver.-",
            "(라이브)",
            '(12" Mix)',
        ),
        *("(Live) [2011 Remaster]", "(Karaoke)", "(Clean)", "(25th Anniversary Edition)"),
    ],
)
def test_a_version_is_the_same_song(mark):
    assert read_title(f"Harbour {mark}") == ("harbour", True)


@pytest.mark.parametrize(
    "rest",
    [
        *("(1984)", "- 1999", "(BWV 1001)", "(Op. 1007)", "(Part 2)", "- Take Me Home"),
        *("- Live and Let Live", "(Born to Live)", "(Single Again)", "(Demolition)", "(Take Five)"),
    ],
)
def test_what_only_looks_like_a_version(rest):
    name, is_marked = read_title(f"Harbour {rest}")
    assert (name != "harbour", is_marked) == (True, False)


def test_a_version_of_a_part_is_that_part():
    assert read_title("Run (Part 2, Live)")[0] == read_title("Run, Part 2")[0]


def test_names_that_many_pieces_have():
    titles = ["III. Allegro ma non troppo", "Track 01", "Intro", "Largo Bay"]
    assert [is_unspecific(read_title(title)[0]) for title in titles] == [True] * 3 + [False]


@given(st.text(min_size=1).filter(str.isalnum))
def test_a_title_is_never_left_without_a_name(title):
    assert read_title(f"({title} mix)")[0]
