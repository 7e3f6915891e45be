"""Bytes to text, for files and tags that do not say truly how they are encoded."""

import codecs
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from collection.audio.tags.code_pages import WESTERN, guess_code_page

SAMPLE_BYTES = 1 << 16
# How much evidence, in the costs of `code_pages`, each of these is worth.
FILE_BONUS, FOLDER_BONUS, DECLARED_BONUS = 7.0, 6.0, 5.0

_ESCAPED = re.compile("[\udc80-\udcff]")
_FROM_WESTERN = {ord(bytes([b]).decode(WESTERN, "ignore") or chr(b)): b for b in range(128, 160)}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(data: bytes) -> str:
    """A text file as people save them, less its byte-order mark. Never fails."""
    if wide := _wide_encoding(data):
        return data.decode(wide, "replace").lstrip("\ufeff\ufffe")
    data = data.removeprefix(codecs.BOM_UTF8)
    if (text := _as_utf8(data)) is not None:
        return text.lstrip("\ufeff")
    mostly = data.decode(errors="surrogateescape")
    strays = len(_ESCAPED.findall(mostly))
    if 3 * strays <= len(mostly) - len(mostly.encode("ascii", "ignore")) - strays:
        return _ESCAPED.sub(
            lambda letter: bytes([ord(letter[0]) & 255]).decode(WESTERN, "replace"), mostly
        )
    # Line by line, since files that were edited or joined can hold UTF-8 and a code page.
    lines = data.splitlines(keepends=True)
    sample = _sample([line for line in lines if _as_utf8(line) is None])
    page = guess_code_page(sample)
    if page != WESTERN:  # A short line in these pages can be valid UTF-8 by chance.
        return data.decode(page, "replace")
    return "".join(_as_utf8(line) or line.decode(page, "replace") for line in lines)


def decode_fields(
    fields: Sequence[bytes | str], neighbours: Callable[[], Sequence[bytes]] = tuple
) -> list[str]:
    """Decode one tag's texts, each with the others as evidence.

    Bytes are undeclared or "Latin-1". A string was declared to be Unicode, but may have been
    converted from the wrong page. `neighbours` gives the legacy text of other files in the folder.
    """
    raw = [as_bytes(field) for field in fields]
    legacy = legacy_text(fields)
    bonuses: dict[str, float] = defaultdict(float)
    if legacy:
        others = [guess_code_page(text) for text in neighbours()]
        for page in others:
            bonuses[page] += FOLDER_BONUS / max(2, len(others))
        if all(isinstance(field, str) for field in fields):
            bonuses[WESTERN] += DECLARED_BONUS
        bonuses[guess_code_page(legacy, bonuses)] += FILE_BONUS
    return [
        str(field)
        if data is None
        else _decode_field(data, bonuses, isinstance(field, str) and field)
        for field, data in zip(fields, raw, strict=True)
    ]


def as_bytes(field: bytes | str) -> bytes | None:
    """Return the bytes that a text came from if it was misread as Western, where that can be."""
    if isinstance(field, bytes):
        return field
    if _ESCAPED.search(field):
        return field.encode("utf-8", "surrogateescape")
    try:
        return field.translate(_FROM_WESTERN).encode("latin-1")
    except UnicodeEncodeError:
        return None


def legacy_text(fields: Sequence[bytes | str]) -> bytes:
    """Join those fields that are neither ASCII nor UTF-8."""
    raw = (as_bytes(field) for field in fields)
    return _sample([data for data in raw if data and _as_utf8(data) is None])


def _decode_field(field: bytes, bonuses: Mapping[str, float], declared: str | bool) -> str:
    if (text := _as_utf8(field)) is not None:
        # Some programs have converted it twice.
        again = None if text.isascii() else as_bytes(text)
        return (again and _as_utf8(again)) or text
    # A fixed-width field can end in the middle of a character.
    if len(field) >= 28:
        for cut in (1, 2):
            if (text := _as_utf8(field[:-cut])) and not text.isascii():
                return text
    page = guess_code_page(field, bonuses)
    if page == WESTERN and isinstance(declared, str) and not _ESCAPED.search(declared):
        return declared
    return field.decode(page, "replace")


def _as_utf8(data: bytes) -> str | None:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return None


def _sample(lines: Sequence[bytes]) -> bytes:
    return b"\n".join(lines)[:SAMPLE_BYTES].rsplit(b"\n", sum(map(len, lines)) > SAMPLE_BYTES)[0]


def _wide_encoding(data: bytes) -> str | None:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    # Digits, spaces and line ends put a zero in every other byte, whatever the script and the mark.
    head = data[:SAMPLE_BYTES].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if marked != "utf-32" and max(even, odd) > max(len(head) / 20, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return marked
