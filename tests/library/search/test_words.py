import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collection import Library
from collection.library.search.words import search
from collection.text import searchable
from tests.music import save, sine

TYPED = {
    "don't wait": "Don\u2019t Wait",
    "half-light": "Half\u2010Light",
    "sovnlos": "Søvnløs",
    "lodka": "Łódka",
    "thorn aevi": "Þorn Ævi",
    "kirmizi": "K\u0131rm\u0131z\u0131",
    "dorde strasse": "Đorđe Straße",
    "so long...": "So Long…",
    "ete tardif": unicodedata.normalize("NFD", "Été tardif"),
}


@given(st.text(st.characters(max_codepoint=0x2FFF)))
def test_folding_twice_changes_nothing(text):
    assert searchable(searchable(text)) == searchable(text)


@pytest.mark.parametrize(
    ("typed", "written"),
    [*TYPED.items(), ("dont", "Don\u00b4t"), ('"heroes"', "“Heroes”"), ("oeuvre", "Œu\xadvre")],
)
def test_plain_typing_is_what_was_written(typed, written):
    assert searchable(typed) == searchable(written)


@pytest.mark.slow
def test_plain_typing_finds_tags_and_file_names(db, tmp_path):
    for n, text in enumerate(TYPED.values()):
        save(tmp_path / f"m/tagged/{n}.flac", sine(200 + n, 1), title=text)
        save(tmp_path / f"m/named/{text}.flac", sine(300 + n, 1))
    save(tmp_path / "m/live.flac", sine(400, 1), title="Łódka (Live)")
    with Library(db) as library:
        library.index(tmp_path / "m", workers=1)
        for typed, text in TYPED.items():
            assert library.track(typed).summary["title"] == unicodedata.normalize("NFC", text)
            assert library.track(f"named {typed}").summary["path"].endswith(f"{text}.flac")
            assert len(search(library._database, typed)["tracks"]) == 2 + (typed == "lodka")
        assert not search(library._database, "'")["tracks"]
