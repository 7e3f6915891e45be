"""Tells which legacy code page some bytes are in, from as little as one word.

General detectors need sentences, and turn short Western names into other scripts. Here each page
gets a cost, which is roughly how surprising its reading is in nats. They were set by judgement.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from collection.audio.tags import alphabets
from collection.audio.tags.alphabets import COMMON, Language

WESTERN = "cp1252"
MOST_WORDS = 200
STRANGER, MISPLACED, OTHER_LANGUAGE = 7.0, 4.5, 1.5

# Each standard's punctuation, syllabary and everyday characters, as two-byte codes.
_EVERYDAY: dict[str, Callable[[int], bool]] = {
    "cp932": lambda code: 0x8140 <= code <= 0x8396 or 0x889F <= code <= 0x9872,
    "euc_jp": lambda code: 0xA1A1 <= code <= 0xA5F6 or 0xB0A1 <= code <= 0xCFD3,
    "cp949": lambda code: 0xB0A1 <= code <= 0xC8FE and code & 0xFF > 0xA0,
    "gbk": lambda code: (
        (code >> 8 in (0xA1, 0xA3) or 0xB0 <= code >> 8 <= 0xD7) and code & 0xFF > 0xA0
    ),
    "cp950": lambda code: 0xA140 <= code <= 0xC67E,
}
# What a page must beat the Western reading by, before it is believed.
_HANDICAPS = {WESTERN: 0.0, "cp1250": 2.5, "cp1254": 3.0, "cp1257": 4.5, "iso8859_2": 4.5}
_HANDICAPS |= {"cp1251": 3, "cp1253": 5, "cp1255": 5.5, "cp1256": 5.5, "cp874": 7, "koi8_u": 7}
_HANDICAPS |= {
    "cp866": 7,
    "iso8859_7": 7,
    "gbk": 3,
    "cp932": 2,
    "cp950": 4,
    "cp949": 4,
    "euc_jp": 6,
}
_PUNCTUATION = "\u00a0\u2018\u2019\u201c\u201d\u201e\u2013\u2014\u2026«»´·°©®™№•،؟"
_SPLIT = re.compile(r"[\x00-@\[-`{-\x7f]+")
_PIECES = re.compile(f"[{_PUNCTUATION}]|^[¡¿](?=[A-ZÁÉÍÓÚ])|[^{_PUNCTUATION}]+")
_PILED = re.compile(r"[^\x00-\x7f]{3,}")


def guess_code_page(data: bytes, bonuses: Mapping[str, float] | None = None) -> str:
    """Return the likeliest page of bytes that are not UTF-8. A bonus lowers a page's cost."""
    by_page = costs(data)
    return min(by_page, key=lambda page: by_page[page] - (bonuses or {}).get(page, 0))


@lru_cache(maxsize=256)
def costs(data: bytes) -> dict[str, float]:
    # Spaces and line ends are the same in every page, and never part of a character.
    foreign = dict.fromkeys(word for word in data.split() if not word.isascii())
    sample = b" ".join(list(foreign)[:MOST_WORDS])
    return {page: handicap + _cost(sample, page) for page, handicap in _HANDICAPS.items()}


def _cost(data: bytes, page: str) -> float:
    text = data.decode(page, "replace")
    if page in _EVERYDAY:
        glued = re.findall(
            r"[A-Za-z][^\x00-\x7f](?![^\x00-\x7f])|(?<![^\x00-\x7f])[^\x00-\x7f][a-z]", text
        )
        return sum(_wide_cost(c, page) for c in text if not c.isascii()) + MISPLACED * len(glued)
    words = [w for run in _SPLIT.split(text) for w in _PIECES.findall(run) if not w.isascii()]
    is_latin = page not in alphabets.OTHER_SCRIPTS
    languages: Sequence[Language] = (alphabets.LATIN | alphabets.OTHER_SCRIPTS).get(
        page, alphabets.WESTERN
    )
    table = [[_word_cost(word, language, is_latin) for language in languages] for word in words]
    switch = OTHER_LANGUAGE if page == WESTERN else STRANGER
    return min(sum(min(row[i], min(row) + switch) for row in table) for i in range(len(languages)))


def _wide_cost(character: str, page: str) -> float:
    if character == "\ufffd":
        return 20
    if not _EVERYDAY[page](int.from_bytes(character.encode(page, "replace"))):
        return 13
    if "\u3041" <= character <= "\u30fc":
        return 4.5  # Kana.
    return 5 if character in COMMON else 8.3 if page == "cp949" else 7.8


def _word_cost(word: str, language: Language, is_latin: bool) -> float:
    if len(word) == 1 and not word.isalpha():
        return 20 if word == "\ufffd" else 2.5 if word in f"{_PUNCTUATION}¡¿" else 5
    lower = "".join(c if c == "İ" else c.lower() for c in word)
    letters, cost = language.letters, 0.0
    scale = len(letters) / 3.5
    for character in lower:
        if (rank := letters.find(character)) >= 0:
            cost += 1.2 + 0.2 * rank if is_latin else math.log(scale) + rank / scale
        elif character.isascii():
            cost += 0 if is_latin else STRANGER
        else:
            cost += 20 if character == "\ufffd" else STRANGER + 2 * (not character.isalpha())
    # A capital sigma has no final form, and a capital sharp s hardly exists.
    plain = word.replace("ß", "")
    if plain.lower() != plain and not (plain.isupper() or plain[1:].lower() == plain[1:]):
        cost += MISPLACED * any(
            not c.isascii() and c.isupper() for c in plain[1:] + plain[0].lower()
        )
        cost += 0 if is_latin else MISPLACED
    if is_latin:
        cost += sum(3.5 * (len(run) - 2) for run in _PILED.findall(word))
        cost += 2.5 * len(word) * (len(word) > 1 and not any(map(str.isascii, word)))
    elif len(word) > 1 and word.isupper():
        cost += 0.3 * len(word)
    return cost + MISPLACED * len(re.findall(language.never, lower))
