"""Finds the artists that a track's tags credit."""

import re
from collections.abc import Iterable
from functools import lru_cache

Tags = tuple[str | None, ...]  # A track's `artist`, `artists` and `title`.

_FEATURING = r"(?:feat\.?|ft\.|ft(?= )|featuring)"
_GUESTS = re.compile(rf"(?:\s+|\s*[(\[]){_FEATURING}\s+", re.IGNORECASE)
_IN_TITLE = re.compile(rf"[(\[]{_FEATURING}\s+([^)\]]+)|\sfeat\.\s+([^()\[\]]+)", re.IGNORECASE)
_SURE = re.compile(r"\s*(?<!&amp);\s*(?=\S)|\s+/\s+|\s+vs\.?\s+|\s*\\\\\s*", re.IGNORECASE)
_LISTED = re.compile(r"\s*,\s+|\s+(?:&|and)\s+(?!the |his |her )", re.IGNORECASE)


def credited(tracks: Iterable[Tags]) -> dict[Tags, list[str]]:
    """Return the artists that each set of tags names, in one spelling for the whole library.

    A slash, an ampersand or a comma may be part of a name. So a slash divides only names that
    are all known on their own, and the others divide only guests of whom one is.
    """
    named = {tags: _named(*tags) for tags in dict.fromkeys(tracks)}
    spellings: dict[str, str] = {}
    for leads, _ in named.values():
        for name in leads:
            spellings.setdefault(name.casefold(), name)
    known = set(spellings)

    def divided(name: str, is_guest: bool) -> list[str]:
        parts = name.split("/")
        if len(parts) > 1 and all(len(p) > 2 and p.casefold() in known for p in parts):
            return parts
        parts = _LISTED.split(name) if is_guest and name.casefold() not in known else []
        return parts if any(part.casefold() in known for part in parts) else [name]

    names_of = {}
    for tags, (leads, guests) in named.items():
        names = [part for name in leads for part in divided(name, False)]
        names += [part for name in guests for part in divided(name, True)]
        names_of[tags] = list(
            dict.fromkeys(spellings.setdefault(n.casefold(), n) for n in names if n)
        )
    return names_of


@lru_cache(maxsize=1 << 16)
def lead_artist(artist: str | None) -> str:
    return _GUESTS.split(_SURE.split(artist or "")[0])[0].strip()


def _named(
    artist: str | None, artists: str | None, title: str | None
) -> tuple[list[str], list[str]]:
    """Return the main artists and the guests."""
    if artists:
        return artists.split("; "), []
    leads, guests = _in_credit(artist or "")
    return leads, guests + ["".join(match).strip() for match in _IN_TITLE.findall(title or "")]


@lru_cache(maxsize=1 << 16)
def _in_credit(artist: str) -> tuple[list[str], list[str]]:
    leads, guests = [], []
    for credit in _SURE.split(artist):
        lead, *featured = _GUESTS.split(credit)
        leads.append(lead.strip())
        guests += [name.rstrip(")] ") for name in featured]
    return list(filter(None, leads)), guests
