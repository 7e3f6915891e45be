"""Bytes to text, for files and tags that do not say truly how they are encoded."""

import codecs
from collections.abc import Sequence

from collection.audio.tags.code_pages import MIN_FIT, WESTERN, fit, guess_code_page

SAMPLE_BYTES = 1 << 16

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(data: bytes) -> str:
    """A text file as people save them, less its byte-order mark. Never fails."""
    if wide := _wide_encoding(data):
        return data.decode(wide, "replace").lstrip("\ufeff")
    data = data.removeprefix(codecs.BOM_UTF8)
    if (text := _as_utf8(data)) is not None:
        return text.lstrip("\ufeff")
    # Line by line, since files that were edited or joined can hold UTF-8 and a code page.
    lines = data.splitlines(keepends=True)
    sample = _sample([line for line in lines if _as_utf8(line) is None])
    page = guess_code_page(sample) or _detect(sample)
    if page != WESTERN:  # A short line in these pages can be valid UTF-8 by chance.
        return data.decode(page, "replace")
    return "".join(_as_utf8(line) or line.decode(page, "replace") for line in lines)


def decode_fields(fields: Sequence[bytes]) -> list[str]:
    """Decode one tag's undeclared or "Latin-1" texts, with the long ones as evidence."""
    shared = guess_code_page(_sample([field for field in fields if _as_utf8(field) is None]))
    return [_decode_field(field, shared) for field in fields]


def _decode_field(field: bytes, shared: str | None) -> str:
    if (text := _as_utf8(field)) is not None:
        return text
    if shared is not None and shared != WESTERN and fit(field, shared) >= MIN_FIT / 2:
        return field.decode(shared)
    # A fixed-width field can end in the middle of a character.
    if len(field) >= 28:
        for cut in (1, 2):
            if (text := _as_utf8(field[:-cut])) and not text.isascii():
                return text
    return field.decode(guess_code_page(field) or WESTERN, "replace")


def _as_utf8(data: bytes) -> str | None:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return None


def _sample(lines: Sequence[bytes]) -> bytes:
    return b"\n".join(lines)[:SAMPLE_BYTES].rsplit(b"\n", sum(map(len, lines)) > SAMPLE_BYTES)[0]


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Digits, spaces and line ends put a zero in every other byte, whatever the script.
    head = data[:SAMPLE_BYTES].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 20, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _detect(sample: bytes) -> str:
    from charset_normalizer import from_bytes  # Slow to import and seldom needed.

    pages = ["cp1251", "koi8_r", "cp866", "cp1253", "cp1255", "cp1256", "cp874"]
    pages += ["cp932", "euc_jp", "gb18030", "cp950", "cp949"]
    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else WESTERN
