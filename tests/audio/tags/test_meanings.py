"""Fields that taggers use for more than one thing."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mutagen import id3

from collection.audio.tags.byte_order import unswapped
from collection.audio.tags.charsets import decode_text
from collection.audio.tags.values import read_tags, tags_from
from tests.audio.tags.test_tags import tag

NAMES = [
    "Alpha",
    "U2",
    "Tiger",
    "Große Straße",
    "Кино",
    "Ελλάδα",
    "Łódka",
    "Don\u2019t",
    "夜に駆ける",
]


def tags(**fields):
    return tags_from({name: [text] for name, text in fields.items()})


def mp3_with(path, frame, body):
    whole = frame + len(body).to_bytes(4, "big") + b"\0\0" + body
    path.write_bytes(b"ID3\x03\0\0\0\0\0" + bytes([len(whole)]) + whole)
    return path


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("flac", {"ORIGINALDATE": "1973-03-01", "date": "2011"}),
        ("ogg", {"ORIGINAL YEAR": "1973", "date": "2011"}),
        ("opus", {"original_release_date": "1973", "date": "2011"}),
        ("wv", {"OrigYear": "1973", "Year": "2011"}),
        ("m4a", {"----:com.apple.iTunes:ORIGINAL YEAR": b"1973", "©day": "2011"}),
        ("wma", {"WM/OriginalReleaseYear": "1973", "WM/Year": "2011"}),
        ("mp3", [id3.TDOR(text="1973"), id3.TDRC(text="2011"), id3.TDRL(text="1950")]),
        ("aiff", [id3.TXXX(desc="originalyear", text="1973"), id3.TDRC(text="2011")]),
    ],
)
def test_the_original_year_of_each_format(write, kind, values):
    read = read_tags(tag(write(f"a.{kind}"), values))
    assert (read.original_year, read.year) == (1973, 2011)


@pytest.mark.parametrize("frame", [b"TORY", b"XDOR"])
def test_the_original_year_of_older_id3(tmp_path, frame):
    assert read_tags(mp3_with(tmp_path / "a", frame, b"\x001973")).original_year == 1973


@pytest.mark.parametrize(
    ("text", "stars"),
    [
        ("0.55", 2.75),
        ("0,8", 4),
        ("1.0", 5),
        ("1", 1),
        ("3.5", 3.5),
        ("7/10", 3.5),
        ("60%", 3),
        ("★★★★☆", 4),
        ("0.0", None),
        ("3/0", None),
        ("6/5", None),
    ],
)
def test_a_rating_may_be_a_fraction(text, stars):
    assert tags(rating=text).user_rating == stars


@pytest.mark.parametrize(
    ("grouping", "others", "is_work"),
    [
        ("Party", {}, False),
        ("Party", {"composer": "Alpha"}, False),
        ("Party", {"itunes_grouping": "Party"}, False),
        ("Symphonic metal", {"composer": "Alpha"}, False),
        ("Symphony No. 5", {"composer": "Alpha"}, True),
        ("The Tides", {"composer": "Alpha", "title": "The Tides: I. Ebb"}, True),
        ("The Tides", {"movement": "Ebb"}, True),
        ("The Tides", {"itunes_grouping": "Party"}, True),
    ],
)
def test_a_grouping_is_a_work_only_where_the_other_tags_show_it(grouping, others, is_work):
    assert tags(grouping=grouping, **others).work == (grouping if is_work else None)


@pytest.mark.parametrize(
    ("kind", "values", "label"),
    [
        ("flac", {"publisher": "South Songs", "label": "North"}, "North"),
        ("flac", {"publisher": "South Songs"}, None),
        ("flac", {"publisher": "North", "catalognumber": "N 1"}, "North"),
        ("flac", {"publisher": "North Records"}, "North Records"),
        ("mp3", [id3.TPUB(text="North")], "North"),
        ("mp3", [id3.TPUB(text="South Songs"), id3.TXXX(desc="LABEL", text="North")], "North"),
        ("mp3", [id3.TPUB(text="South Songs (BMI)")], None),
    ],
)
def test_a_publisher_is_no_label(write, kind, values, label):
    assert read_tags(tag(write(f"a.{kind}"), values)).record_label == label


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("mark", "order"), [(b"\xff\xfe", "be"), (b"\xfe\xff", "le")])
def test_utf16_with_the_wrong_mark(tmp_path, name, mark, order):
    body = b"\x01" + mark + name.encode(f"utf-16-{order}")
    assert read_tags(mp3_with(tmp_path / "a", b"TIT2", body)).title == name
    assert decode_text(mark + f"TITLE {name}".encode(f"utf-16-{order}")) == f"TITLE {name}"


@pytest.mark.parametrize(
    "name",
    [
        *NAMES,
        "一刀",
        "最开",
        "一一一",
        "魑魅魍魎",
        "陳綺貞",
        "가글",
        "저 별",
        "საქართველო",
        "ሙላቱ",
        "🎵🎵",
    ],
)
def test_right_text_is_left_alone(name):
    assert unswapped(name) == name


@given(st.text(st.characters(min_codepoint=32, max_codepoint=126), min_size=3))
def test_any_swapped_ascii_of_three_different_letters_is_mended(text):
    swapped = text.encode("utf-16-le").decode("utf-16-be")
    assert len(set(text)) < 3 or unswapped(swapped) == text


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("mp3", [id3.PCNT(count=12), id3.POPM(email="a", rating=0, count=3)]),
        ("mp3", [id3.POPM(email="a", rating=0, count=12), id3.POPM(email="b", rating=0)]),
        ("mp3", [id3.TXXX(desc="FMPS_PlayCount", text="12.500000"), id3.PCNT(count=1 << 200)]),
        ("flac", {"FMPS_PLAYCOUNT": "12"}),
        ("ogg", {"playcount:me@example.com": "12", "PLAY_COUNT": "many"}),
    ],
)
def test_a_count_of_plays_in_each_players_field(write, kind, values):
    assert read_tags(tag(write(f"a.{kind}"), values)).plays_in_tags == 12
