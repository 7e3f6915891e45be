"""Reads the counts, flags and names in a history."""

import re
import unicodedata

from collection.audio.tags.values import MAX_TEXT_LENGTH
from collection.errors import CollectionError
from collection.exchange.sheets import says_nothing
from collection.text import storable

MOST_PLAYS = 1_000_000
_IN_THOUSANDS = re.compile(r"\d{1,3}(?:[,.' \u2019]\d{3})+")
_COUNT = re.compile(r"\+?(\d{1,9})(?:[.,]0{1,2})?(?: ?(?:plays?|times?|x))?", re.IGNORECASE)
_YES = {"1", "1.0", "true", "t", "yes", "y", "x", "l", "loved", "wahr", "vrai", "ja", "oui", "♥"}
_YES |= {"❤", "❤\ufe0f", "★", "✓", "✔", "*", "on"}
_NO = {"0", "0.0", "false", "f", "no", "n", "falsch", "faux", "nein", "non", "♡", "☆", "off"}


def name_in(value: object) -> str:
    """Return a title or the like as text that every database can hold."""
    return storable("" if value is None else str(value)[:MAX_TEXT_LENGTH])


def count_in(text: str) -> int:
    """Read a number of plays. An empty cell is none."""
    plain = unicodedata.normalize("NFKC", text).strip()
    if says_nothing(plain):
        return 0
    count = _COUNT.fullmatch(re.sub(r"\D", "", plain) if _IN_THOUSANDS.fullmatch(plain) else plain)
    if not count or int(count[1]) > MOST_PLAYS:
        raise CollectionError(f'"{text[:40]}" is not a number of plays from 0 to {MOST_PLAYS:,}.')
    return int(count[1])


def love_in(text: str) -> bool:
    """Read whether a track is loved. Some players write the day on which it came to be."""
    plain = unicodedata.normalize("NFKC", text).casefold()
    if says_nothing(plain) or plain in _NO:
        return False
    if plain in _YES or re.search(r"\d{4}", plain):
        return True
    raise CollectionError(f'"{text[:40]}" does not say whether a track is loved. Write 1 or 0.')
