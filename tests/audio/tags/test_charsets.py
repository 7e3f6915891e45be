import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from collection.audio.tags.charsets import decode_fields, decode_text

WESTERN = ["Björk", "Mötley Crüe", "Ágætis byrjun", "Coração", "Hääyö", "Don’t “Stop”…", "À"]
WESTERN += ["Þú", "Sigur Rós – ( )", "« Été »", "Größe", "¿Qué?", "Œuvres", "Þýðing"]
LEGACY = [
    *((text, "cp1252") for text in WESTERN),
    *((text, "cp1251") for text in ["Кино", "ДДТ", "Группа крови (live)", "Океан Ельзи"]),
    *((text, "cp932") for text in ["宇多田ヒカル", "東京事変", "さくら", "椎名林檎", "テスト"]),
    *((text, "gbk") for text in ["周杰伦", "王菲", "月亮代表我的心", "邓丽君"]),
    ("月亮代表我的心", "cp950"),
    ("사랑은 늘 도망가", "cp949"),
    ("Björk 東京", "utf-8"),
]


@pytest.mark.parametrize(("text", "encoding"), LEGACY)
def test_a_name_is_enough_to_tell_the_code_page(text, encoding):
    assert decode_fields([text.encode(encoding)]) == [text]
    assert decode_text(f'TITLE "{text}"\r\n'.encode(encoding)) == f'TITLE "{text}"\r\n'


def test_long_fields_settle_the_short_ones_but_leave_western_names():
    fields = ["Я".encode("cp1251"), "Группа крови".encode("cp1251"), "Björk".encode("latin-1")]
    assert decode_fields(fields) == ["Я", "Группа крови", "Björk"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_unicode_is_read_with_or_without_a_mark(encoding, mark):
    assert decode_text(f"{mark}path,note\nКино,5\n".encode(encoding)) == "path,note\nКино,5\n"


def test_utf8_lines_survive_a_line_added_in_a_code_page():
    assert decode_text("Dvořák\n".encode() + b"Bj\xf6rk\n") == "Dvořák\nBjörk\n"


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.binary(max_size=60))
def test_any_bytes_become_valid_unicode(data):
    decode_text(data).encode()
    decode_fields([data])[0].encode()


def test_one_stray_byte_does_not_spoil_utf8():
    assert decode_text("Café Björk Dvořák ".encode() + b"\xe9") == "Café Björk Dvořák é"
