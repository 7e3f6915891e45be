"""Reads disc and track numbers as people write them."""

import re

MAX_NUMBER = 9999
SIDE = 100  # Track 2 of side B is 202, so that a record's tracks sort in order.

_PREFIX = re.compile(
    r"[\s(\[]*(?:(?:track|trk|dis[ck]|cd|lp|side|part|n[or]|vol)\b\.?|cd|track|dis[ck])?[\s#:]*"
)
_ON_A_SIDE = re.compile(r"([a-h])(\1?)[\s.-]*(\d{0,2})(?!\w)")
_ON_A_DISC = re.compile(r"(\d{1,2})[-.](\d{1,3})(?!\w)")
_ROMAN = re.compile(r"(x{0,3})(ix|iv|v?i{0,3})(?!\w)")
_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_WORDS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def disc_and_track(disc: str | None, track: str | None) -> tuple[int | None, int | None]:
    disc, track = (_PREFIX.sub("", (text or "").lower(), 1) for text in (disc, track))
    side = _ON_A_SIDE.match(disc)
    disc_number = _place(side[1]) if side else _number(disc)
    if side := _ON_A_SIDE.match(track):  # A single's sides may be A and AA.
        return disc_number, SIDE * (_place(side[1]) + len(side[2])) + int(side[3] or 1)
    both = _ON_A_DISC.match(track)
    if both and int(both[1]) and int(both[2]) and disc_number in (None, int(both[1])):
        return int(both[1]), int(both[2])
    return disc_number, _number(track)


def _place(letter: str) -> int:
    return ord(letter) - ord("a") + 1


def _number(text: str) -> int | None:
    if digits := re.match(r"\d{1,9}(?!\d)", text):
        return int(digits[0]) if 0 < int(digits[0]) <= MAX_NUMBER else None
    if roman := _ROMAN.match(text):
        return 10 * len(roman[1]) + _UNITS.index(roman[2]) or None
    word = text.partition(" ")[0]
    return _WORDS.index(word) + 1 if word in _WORDS else None
