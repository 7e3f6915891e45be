"""Mends UTF-16 whose byte-order mark is the wrong one, so that "Alpha" reads as five ideographs."""

import re
import unicodedata
from functools import cache

_LITTLE, _BIG = b"\xff\xfe", b"\xfe\xff"
# Latin, Greek, Cyrillic, Hebrew, Arabic, Indic scripts, Thai, Vietnamese, punctuation and kana.
_ALPHABETIC = re.compile(r"[ -~\xa0-\u06ff\u0900-\u0e7f\u1e00-\u1fff\u2010-\u2122\u3000-\u30ff]+")
# For each of these character sets, the first bytes of the rows that hold its everyday characters.
_EVERYDAY_ROWS = {"gb2312": (0xB0, 0xD7), "big5": (0xA4, 0xC6), "euc_jp": (0xB0, 0xCF)}
_EVERYDAY_ROWS["iso2022_kr"] = (0x30, 0x48)


def unswapped(text: str) -> str:
    """Return the text with the bytes of each character exchanged, if that makes far more sense."""
    if len(text) < 2 or max(text) < "\u0100":
        return text
    swapped = text.encode("utf-16-le", "surrogatepass").decode("utf-16-be", "replace")
    if text.startswith("\ufffe"):  # The right mark came after the wrong one.
        return swapped[1:]
    odd, odd_if_swapped = (sum(not _is_everyday(c) for c in t) for t in (text, swapped))
    if _ALPHABETIC.fullmatch(swapped) and not odd_if_swapped:
        # Two ideographs can be two letters by chance, and a rare pair can be two of any alphabet.
        is_sure = swapped.isascii() and (odd or len(set(swapped)) > 2)
        return swapped if is_sure or (odd > 1 and len(text) > 2) else text
    is_sure = odd >= max(3, len(text) / 2) and odd_if_swapped <= odd / 4
    return swapped if is_sure else text


def with_readable_marks(data: bytes) -> bytes | None:
    """Exchange the marks of UTF-16 that can be decoded only in the other order. Else return None.

    Swapped, a letter such as the German sharp s is half of a surrogate pair.
    """
    units = [data[start : start + 2] for start in range(0, len(data), 2)]
    other = b"".join(unit[::-1] if unit in (_LITTLE, _BIG) else unit for unit in units)
    return other if _is_utf16(other) and not _is_utf16(data) else None


def _is_utf16(data: bytes) -> bool:
    try:
        data.decode("utf-16")
    except UnicodeDecodeError:
        return False
    return True


@cache
def _is_everyday(char: str) -> bool:
    if _ALPHABETIC.match(char) or "\uff01" <= char <= "\uff9f":  # The latter are full-width forms.
        return unicodedata.category(char) != "Cn"
    if char.isalpha() and char < "\u3000":  # It is of another alphabet.
        return True
    encoded = ((char.encode(name, "ignore"), rows) for name, rows in _EVERYDAY_ROWS.items())
    pairs = ((code.removesuffix(b"\x0f")[-2:], rows) for code, rows in encoded)
    return any(len(pair) == 2 and first <= pair[0] <= last for pair, (first, last) in pairs)
