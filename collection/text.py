"""Text as people search and read it."""

import re
import unicodedata
from functools import cache

CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")

_TYPED_FOR = {
    "'": "\u2018\u2019\u201a\u201b\u2032\u2039\u203a\u00b4\u02b9\u02bb\u02bc\u02be\u02bf",
    '"': "\u201c\u201d\u201e\u201f\u2033\u00ab\u00bb",
    "-": "\u2010\u2011\u2012\u2013\u2014\u2015\u2212",
    "/": "\u2044\u2215\u29f8",
    ":": "\u2236\ua789",
    "~": "\u301c",
    " ": "\u00a0\u202f",
}
_MARKS = {ord(mark): plain for plain, marks in _TYPED_FOR.items() for mark in marks}
_LETTERS = {"æ": "ae", "œ": "oe", "þ": "th", "ð": "d", "ŋ": "n", "ə": "e", "ɛ": "e", "ɔ": "o"}
_LETTERS |= {"\u0131": "i", "ĸ": "k", "\u00d7": "x", "♯": "#", "♭": "b"}
_MARKED_LETTER = re.compile(r"LATIN (?:SMALL|CAPITAL) LETTER ([A-Z]) (?:WITH .*|BAR)")


def plain_marks(text: str) -> str:
    """Replace typographic quotes and dashes with those of a keyboard."""
    return text if text.isascii() else text.translate(_MARKS)


def unaccented(text: str) -> str:
    """Return text without case, and without the accents that Unicode can take off."""
    split = unicodedata.normalize("NFKD", text.casefold())
    return "".join(char for char in split if not unicodedata.combining(char))


def searchable(text: str) -> str:
    """Return text as searches compare it: as a plain keyboard types it, less its apostrophes.

    The database stores this form, so a change here needs a migration.
    """
    if not text.isascii():
        text = "".join(map(_plain_letter, plain_marks(unaccented(plain_marks(text)))))
    return text.lower().replace("'", "").replace("`", "")


@cache
def _plain_letter(char: str) -> str:
    """Return the letters for one that has no accent to take off, such as a stroked o."""
    marked = _MARKED_LETTER.fullmatch(unicodedata.name(char, ""))
    is_invisible = unicodedata.category(char) == "Cf"
    return _LETTERS.get(char) or (marked[1] if marked else "" if is_invisible else char)


def storable(text: str) -> str:
    """A name that a user typed, as one line that every database can hold."""
    return one_line(text).strip()


def clock(seconds: float) -> str:
    """A time as players show it: 3:07, or 1:03:07."""
    minutes, second = divmod(round(seconds), 60)
    hour, minute = divmod(minutes, 60)
    return f"{hour}:{minute:02}:{second:02}" if hour else f"{minute}:{second:02}"


def counted(count: int, noun: str) -> str:
    """A count with its noun: 1 track, 1,204 tracks."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def one_line(text: str) -> str:
    """Text that cannot start a line, move a terminal's cursor or reverse what follows it."""
    return CONTROLS.sub(" ", text)
