"""Finds the artists that a track's tags credit."""

import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from functools import cached_property

from collection.text import plain_marks

Tags = tuple[str | None, ...]  # A track's `artist`, `artists` and `title`.

MOST_PARTS = 24  # A longer credit is divided only at its sure marks.
_FEATURING = r"(?:feat\.?|ft\.|ft(?= )|featuring|f/)"
# In "Little Feat & Alpha", the word is part of a name.
_GUESTS = re.compile(
    rf"\s*[(\[](?:with|w/|duet with)\s+|(?:\s+|\s*[(\[]){_FEATURING}"
    rf"(?:\s+|(?<=\.))(?!\s|[&+/]|(?:and|with|x|vs\.?|{_FEATURING})\s)",
    re.IGNORECASE,
)
_IN_TITLE = re.compile(rf"[(\[]{_FEATURING}\s+([^)\]]+)|\sfeat\.\s+([^()\[\]]+)", re.IGNORECASE)
_SURE = r"\s*(?<!&amp);\s*(?=\S)|\s+/\s+|\s+vs\.?\s+|\s*\\\\\s*"
_LISTED = re.compile(r"\s*,\s+|\s+(?:&|and)\s+(?!the |his |her )", re.IGNORECASE)
_WORDS = (
    r"and|with|w/|x|vs?\.?|versus|meets|b2b|presents|pres\.?|duet with|-"
    r"|y|con|e|com|et|avec|und|mit|en|met|och|og|med|ja|i|a|és|ve|и|και"
)
_JOINER = re.compile(
    rf"(?:\s*,)?\s+(?:{_WORDS})\s+|\s*(?:,\s*&|&amp;|[&,+|/\\\u00d7•·・、\uff0c\uff06\uff0f\uff1b])\s*",
    re.IGNORECASE,
)
_HIDDEN = "\0"  # It stands for each character of a name that must not be divided.


def name_key(name: str) -> str:
    """Return what two spellings of one artist's name share."""
    return plain_marks(name).casefold()


@dataclass(frozen=True)
class CreditRules:
    """What the user has said: text that always divides a credit, and names that nothing does."""

    separators: tuple[str, ...] = ()
    whole_names: tuple[str, ...] = ()

    @cached_property
    def _sure(self) -> re.Pattern[str]:
        """A separator that begins or ends with a letter divides only as a word of its own."""
        own = (
            r"(?<!\S)" * text[0].isalnum() + re.escape(text) + r"(?!\S)" * text[-1].isalnum()
            for text in sorted(map(plain_marks, self.separators), key=len, reverse=True)
        )
        return re.compile("|".join([*own, _SURE]), re.IGNORECASE)

    @cached_property
    def _whole(self) -> re.Pattern[str]:
        names = sorted(map(plain_marks, self.whole_names), key=len, reverse=True)
        either = "|".join(map(re.escape, names)) or "(?!)"
        return re.compile(rf"(?<!\w)(?:{either})(?!\w)", re.IGNORECASE)

    def spans(self, credit: str, marks: re.Pattern[str]) -> list[tuple[int, int]]:
        """Return where each part of a credit starts and ends, between the marks."""
        masked = self._whole.sub(lambda name: _HIDDEN * len(name[0]), plain_marks(credit))
        edges = [0, *(edge for mark in marks.finditer(masked) for edge in mark.span()), len(credit)]
        return list(zip(edges[::2], edges[1::2], strict=True))

    def split(self, credit: str, marks: re.Pattern[str] | None = None) -> list[str]:
        """Divide a credit at some marks, or else at those that are sure."""
        return [credit[start:end].strip() for start, end in self.spans(credit, marks or self._sure)]

    def lead_artist(self, credit: str | None) -> str:
        return self.split(self.split(credit or "")[0], _GUESTS)[0]


@dataclass(frozen=True)
class _Credit:
    leads: Sequence[str]
    guests: Sequence[str] = ()
    is_listed: bool = False  # A tagger has listed the artists one by one.


def credited(tracks: Iterable[Tags], rules: CreditRules = CreditRules()) -> dict[Tags, list[str]]:
    """Return the artists that each set of tags names, in one spelling for the whole library.

    An ampersand, a comma or a "with" may be part of a name. So it divides a credit only into names
    that are all known on their own, or guests of whom one is.
    """
    named = {tags: _named(rules, *tags) for tags in dict.fromkeys(tracks)}
    spellings: dict[str, str] = {}
    for names in [c.leads for c in named.values()] + [c.guests for c in named.values()]:
        for name in names:
            spellings.setdefault(name_key(name), name)
    known = set(spellings) | set(map(name_key, rules.whole_names))
    leads = {name_key(name) for credit in named.values() for name in credit.leads}
    listed = (name for credit in named.values() if credit.is_listed for name in credit.leads)
    bands = {name_key(name) for name in listed if "/" not in name}

    def divided(name: str, is_guest: bool) -> list[str]:
        if name_key(name) in bands:
            return [name]
        if parts := _known_parts(name, rules.spans(name, _JOINER), known, bands):
            return parts
        parts = rules.split(name, _LISTED) if is_guest and name_key(name) not in leads else []
        return parts if any(name_key(part) in known for part in parts) else [name]

    names_of = {}
    for tags, credit in named.items():
        names = [part for name in credit.leads for part in divided(name, False)]
        names += [part for name in credit.guests for part in divided(name, True)]
        spelt = (spellings.setdefault(name_key(name), name) for name in names if name)
        names_of[tags] = list(dict.fromkeys(spelt))
    return names_of


def _known_parts(
    credit: str, spans: Sequence[tuple[int, int]], known: Set[str], bands: Set[str]
) -> list[str]:
    """Divide a credit into two or more known names, as many as can be, or else return none.

    A name may itself hold a mark, as in "Earth, Wind & Fire & Alpha".
    """
    if not 1 < len(spans) <= MOST_PARTS:
        return []
    best: dict[int, list[str]] = {0: []}  # For so many spans from the start.
    for count, (_, end) in enumerate(spans, 1):
        ways = []
        for before, names in best.items():
            start = spans[before][0]
            name = credit[start:end].strip()
            is_initials = len(name) < 3 and "/" in credit[max(0, start - 1) : end + 1]  # AC/DC
            if name_key(name) in known and not is_initials and name != credit:
                ways.append([*names, name])
        if ways:
            best[count] = max(ways, key=lambda way: (name_key(way[-1]) in bands, len(way)))
    return best.get(len(spans), [])


def _named(
    rules: CreditRules, artist: str | None, artists: str | None, title: str | None
) -> _Credit:
    if artists:
        names = rules.split(artists)
        parts = [part for name in names for part in _unslashed(rules, name, f"{artist} {title}")]
        # One name that is not the credit's own is a list whose separator is unusual.
        is_listed = len(parts) > 1 or name_key(artists) == name_key(artist or artists)
        return _Credit(list(filter(None, parts)), is_listed=is_listed)
    leads, guests = [], []
    for credit in rules.split(artist or ""):
        lead, *featured = rules.split(credit, _GUESTS)
        leads.append(lead)
        guests += [name.rstrip(")] ") for name in featured]
    guests += ["".join(match).strip() for match in _IN_TITLE.findall(title or "")]
    return _Credit(list(filter(None, leads)), guests)


def _unslashed(rules: CreditRules, listed: str, credit: str) -> list[str]:
    """Divide a list that ID3v2.3 has joined with slashes, but for those that the credit has too."""
    first, *others = rules.split(listed, re.compile("/"))
    names, credit = [first], name_key(credit)
    for part in others:
        if name_key(joined := f"{names[-1]}/{part}") in credit:
            names[-1] = joined
        else:
            names.append(part)
    return names if any(name_key(name) in credit for name in names) else [listed]
