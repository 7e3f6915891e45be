"""Tell which legacy code page some bytes are in, from as little as one word.

General detectors need sentences, and turn short Western names into other scripts. Here text is
Western unless that reading is gibberish and another reading is well formed.
"""

import re
from collections.abc import Callable

WESTERN = "cp1252"
MIN_FIT = 0.8
MIN_GIBBERISH_SHARE = 0.3
MIN_HANGUL = 6  # Korean bytes are valid Chinese too, so a few syllables prove nothing.

_GIBBERISH = re.compile(
    rb"[\x80-\xff]{4,}"  # Western words have ASCII letters between their accents.
    rb"|(?<![A-Za-z])[\xc0-\xff]{3}(?![A-Za-z])"
    rb"|[\x81-\x83\x86-\x89\x8d\x8f\x90\x9d][\x40-\xfc]"  # Shift-JIS lead bytes.
    rb"|[\x8b-\x9f][\x80-\xfc][\x88-\x9f]"
)
_WORD = re.compile(r"[^\W\d_]+")
_CYRILLIC_WORD = re.compile("[\u0430-\u044f\u0451\u0454\u0456\u0457\u045e\u0491]+")
_CYRILLIC_PUNCTUATION = "\u00ab\u00bb\u2013\u2014\u2026\u2116\u201c\u201d\u201e\u2019\u00a0"

# The two-byte codes of each standard's punctuation, syllabary and everyday characters.
_COMMON_CODES: dict[str, Callable[[int], bool]] = {
    "cp932": lambda code: 0x8140 <= code <= 0x8396 or 0x889F <= code <= 0x9872,
    "cp949": lambda code: 0xB0A1 <= code <= 0xC8FE and code & 0xFF > 0xA0,
    "gbk": lambda code: (
        (0xA1 <= code >> 8 <= 0xA3 or 0xB0 <= code >> 8 <= 0xD7) and code & 0xFF > 0xA0
    ),
    "cp950": lambda code: 0xA140 <= code <= 0xC67E,
}


def guess_code_page(data: bytes) -> str | None:
    """The likeliest code page of bytes that are not UTF-8; None if none of them fits."""
    high = sum(byte > 127 for byte in data)
    gibberish = sum(len(run) for run in _GIBBERISH.findall(data) if len(set(run)) > 1)
    if gibberish <= MIN_GIBBERISH_SHARE * high:
        return WESTERN
    pages = [
        page for page in ("cp1251", *_COMMON_CODES) if page != "cp949" or high >= 2 * MIN_HANGUL
    ]
    best = max(pages, key=lambda page: fit(data, page))
    return best if fit(data, best) >= MIN_FIT else None


def fit(data: bytes, code_page: str) -> float:
    """The share of the non-ASCII characters that look like real text in a non-Western page."""
    try:
        text = data.decode(code_page)
    except UnicodeDecodeError:
        return 0.0
    foreign = [character for character in text if not character.isascii()]
    if code_page == "cp1251":
        good = sum(character in _CYRILLIC_PUNCTUATION for character in foreign) + sum(
            len(word)
            for word in _WORD.findall(text)
            if _CYRILLIC_WORD.fullmatch(word.lower())
            and (word.islower() or word.istitle() or word.isupper())
        )
    else:
        codes = (int.from_bytes(character.encode(code_page, "replace")) for character in foreign)
        good = sum(map(_COMMON_CODES[code_page], codes))
    return good / max(1, len(foreign))
