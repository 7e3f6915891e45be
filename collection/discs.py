"""Reads which disc a folder's name or an album's title says it is, in many languages."""

import re
from dataclasses import dataclass
from functools import lru_cache

BONUS = 1000  # It stands for "after the others" until the album's discs are counted.

_NUMBERS = (
    "one first i a un une premier eins erste uno primo primer primero um один первый 一",
    "two second ii b deux deuxième zwei zweite dos due secondo segundo dois два второй 二",
    "three third iii c trois troisième drei dritte tres três tre terzo tercer три третий 三",
    "four fourth iv d quatre vier vierte cuatro quattro quatro четыре 四",
    "five fifth v e cinq fünf cinco cinque пять 五",
    "six sixth vi f sechs seis sei шесть 六",
    "seven seventh vii g sept sieben siete sette 七",
    "eight eighth viii h huit acht ocho otto 八",
    "nine ninth ix neuf neun nueve nove 九",
    "ten tenth x dix zehn diez dieci 十",
    "eleven xi",
    "twelve xii",
)
_VALUES = {word: value for value, words in enumerate(_NUMBERS, 1) for word in words.split()}
_ORDINALS = "first|second|third|fourth|fifth|premier|deuxième|erste|zweite|dritte|primo|secondo"
_ORDINALS += "|primer|segundo|первый|второй|третий"
# These mean a disc wherever they stand in a name.
_DISC = (
    r"(?:bonus[ _-]?|sa|hd)?cd|dis[ck]|disque|dysk|diskas|schijf|lemez|skiv[ae]|digital media"
    r"|диск|\u0441\u0434|δίσκος|ディスク|디스크|光[盘碟]|碟片?|side(?![^\W_])"
)
# These are words of titles too, so they count only alone, in brackets or after a dash.
_MEDIUM = (
    r"disco|(?:\d+\W? )?vinyl|lp|dvd(?:-?a(?:udio)?)?|record|platte|scheibe|p[lł]yta|levy|plate"
    r"|tape|cassette|medium|seite|face|lado|cara|lato|kant|strona|сторона|пластинка"
)
_PART = r"part[ei]?|partie|pt|teil|deel|del|часть|vol(?:umen?)?|act|akt|acte|atto|book|d"
_NUMBER = rf"(?P<number>\d{{1,3}}(?!\d)|(?<![a-z])(?:{'|'.join(_VALUES)})(?![^\W_]))"
_BEFORE = r"[\s._#№-]*(?:n[or°º]\.?\s*)?"
_NOT_A_FORMAT = r"(?![\s-]*(?:bit|k(?:bps|hz)?\b|[-/.]\s*(?:44|48|88|96)))"
_ENDS = r"(?:\s*(?:of|/|von|de|sur|di|из)\s*\d+)?\s*(?:$|[-\u2013\u2014:.,_()\[\]])"
_ORDINAL = (
    rf"(?P<number>\d{{1,2}}(?=\.|st|nd|rd|th|er|e\b|[º°])|{_ORDINALS})(?:st|nd|rd|th|er|\W|e)?"
)
_OPENS = r"(?:^|[(\[]|\s[-\u2013\u2014]\s|[:,]\s)"
_SURE = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?<![a-z\u0430-\u044f])(?:{_DISC}){_BEFORE}{_NUMBER}{_NOT_A_FORMAT}",
        rf"{_OPENS}(?:{_MEDIUM}){_BEFORE}{_NUMBER}{_ENDS}",
        rf"{_OPENS}{_ORDINAL}\s*(?:{_DISC}|{_MEDIUM}){_ENDS}",
        rf"(?:第|{_OPENS})\s*(?P<number>\d{{1,2}}|[一二三四五六七八九十])\s*(?:枚目|[碟盘盤张張])",
        rf"{_OPENS}(?:bonus|extra)[ _-]?(?:cd|dis[ck]|disco|disque)(?P<number>){_ENDS}",
    )
)
_SIDE = re.compile(rf"\b(?:side|seite|face|lado|lato){_BEFORE}{_NUMBER}", re.IGNORECASE)
_NUMBERED = re.compile(rf"(?:(?:{_PART}){_BEFORE})?{_NUMBER}(?:{_ENDS}|\s)", re.IGNORECASE)
_BIT_RATES = (128, 160, 192, 224, 256, 320)
_FORMAT = re.compile(
    r"(?:\W*(?:flac|mp3|wav|aac|alac|aiff?|ogg|opus|m4a|wma|lossless|lossy|v0"
    rf"|(?:{'|'.join(map(str, _BIT_RATES))}) ?(?:k|kbps)?)\b)+\W*",
    re.IGNORECASE,
)
_ROMAN = ("I", "II", "III", "IV")


@dataclass(frozen=True)
class Disc:
    rest: str  # What comes before it in the name.
    number: int


@lru_cache(maxsize=1 << 16)
def named_disc(name: str) -> Disc | None:
    """Find the disc in a name such as "CD1 (Dawn)", "Hours [Disque deux]" or "2nd disc"."""
    side = _SIDE.search(name)
    if side and (record := _first_disc(name[: side.start()].rstrip(" ,_-"))):
        return Disc(record.rest, of_side(record.number, _value(side["number"])))
    return _first_disc(name)


def of_side(record: int, side: int) -> int:
    """Number a record's side as a disc, whether its letters begin again or run on."""
    return side if side > 2 else 2 * (record - 1) + side


def _first_disc(name: str) -> Disc | None:
    for pattern in _SURE:
        if match := pattern.search(name):
            rest, number = name[: match.start()], _value(match["number"])
            if rest.count("(") + rest.count("[") > rest.count(")") + rest.count("]"):
                rest = rest[: max(rest.rfind("("), rest.rfind("["))]
            is_catalogued = rest and 99 < number < BONUS
            if number and number not in _BIT_RATES and not is_catalogued:
                return Disc(rest.rstrip(" ,:_.-\u2013\u2014"), number)
    return None


@lru_cache(maxsize=1 << 16)
def numbered_part(name: str) -> int | None:
    """Read a name such as "2" or "Part 2", which is a disc's only beside others of one album."""
    match = _NUMBERED.match(name)
    if not match or (
        match["number"].isalpha() and not match.start("number") and name not in _ROMAN
    ):
        return None
    return _value(match["number"])


@lru_cache(maxsize=1 << 16)
def is_format(name: str) -> bool:
    """Tell whether a folder's name says only how its files are encoded."""
    return bool(_FORMAT.fullmatch(name))


def _value(number: str) -> int:
    return int(number) if number.isdigit() else _VALUES.get(number.lower(), 0) if number else BONUS
