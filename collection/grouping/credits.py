"""Finds the artists that a track's tags credit."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

INPUTS = ("artist", "artists", "title")

_FEATURING = r"(?:feat\.?|ft\.|ft(?= )|featuring)"
_GUESTS = re.compile(rf"(?:\s+|\s*[(\[]){_FEATURING}\s+", re.IGNORECASE)
_IN_TITLE = re.compile(rf"[(\[]{_FEATURING}\s+([^)\]]+)|\sfeat\.\s+([^()\[\]]+)", re.IGNORECASE)
_SURE = re.compile(r"\s*(?<!&amp);\s*(?=\S)|\s+/\s+|\s+vs\.?\s+|\s*\\\\\s*", re.IGNORECASE)
_LISTED = re.compile(r"\s*,\s+|\s+(?:&|and)\s+(?!the |his |her )", re.IGNORECASE)


def credited(tracks: Mapping[int, Mapping[str, Any]]) -> dict[int, list[str]]:
    """Return each track's artists, in one spelling for the whole library.

    A slash, an ampersand or a comma may be part of a name. So a slash divides only names that
    are all known on their own, and the others divide only guests of whom one is.
    """
    named = {track_id: _named(track) for track_id, track in tracks.items()}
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

    found = {}
    for track_id, (leads, guests) in named.items():
        names = [part for name in leads for part in divided(name, False)]
        names += [part for name in guests for part in divided(name, True)]
        found[track_id] = list(
            dict.fromkeys(spellings.setdefault(n.casefold(), n) for n in names if n)
        )
    return found


@lru_cache(maxsize=1 << 16)
def lead_artist(artist: str | None) -> str:
    return _GUESTS.split(_SURE.split(artist or "")[0])[0].strip()


def _named(track: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """Return the main artists and the guests."""
    if track["artists"]:
        return track["artists"].split("; "), []
    leads, guests = _in_credit(track["artist"] or "")
    return leads, guests + ["".join(own).strip() for own in _IN_TITLE.findall(track["title"] or "")]


@lru_cache(maxsize=1 << 16)
def _in_credit(artist: str) -> tuple[list[str], list[str]]:
    leads, guests = [], []
    for credit in _SURE.split(artist):
        lead, *featured = _GUESTS.split(credit)
        leads.append(lead.strip())
        guests += [name.rstrip(")] ") for name in featured]
    return list(filter(None, leads)), guests
