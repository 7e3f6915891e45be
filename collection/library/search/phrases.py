"""The phrases that a search in words knows without the text model, and what each one asks for."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files

from collection.features.learned.vocabulary import KINDS
from collection.text import searchable

# A weight for each of some QUALITIES. One that a track should lack begins with "-".
Meaning = Mapping[str, float]

SHORTEST_MISTYPED = 5  # With two letters swapped, a shorter word is often another word.
_QUALITY = re.compile(r"(.+?)(?: ([\d.]+))?")


def words_of(text: str) -> tuple[str, ...]:
    """Divide text into plain words and the marks that end a clause. Hyphens count as spaces."""
    return tuple(re.findall(r"[^\W_]+(?:&[^\W_]+)*|[&,;.:!?()/]", searchable(text)))


@cache
def known_phrases() -> dict[tuple[str, ...], Meaning]:
    sections = tomllib.loads((files(__package__) / "phrases.toml").read_text("utf-8"))
    known: dict[tuple[str, ...], Meaning] = {words_of(tag): {tag: 1.0} for tag in KINDS}
    for phrases, qualities in (row for table in sections.values() for row in table.items()):
        parts = filter(None, map(_QUALITY.fullmatch, qualities.split(", ")))
        meaning = {part[1]: float(part[2] or 1) for part in parts}
        known |= dict.fromkeys(map(words_of, phrases.split("|")), meaning)
    return known


def _undoubled(words: Sequence[str]) -> str:
    return re.sub(r"(.)\1+", r"\1", " ".join(words))


@cache
def _loosely_spelt() -> dict[str, Meaning]:
    return {_undoubled(words): meaning for words, meaning in known_phrases().items()}


def meaning_of(words: tuple[str, ...]) -> Meaning | None:
    """Look a phrase up, with its last word singular or plural, or with a slip in its typing."""
    *first, last = words
    forms = [last, last.removesuffix("s"), f"{last}s"]
    if len(last) >= SHORTEST_MISTYPED:
        forms += [last[:i] + last[i + 1] + last[i] + last[i + 2 :] for i in range(1, len(last) - 1)]
    exact = (known_phrases().get((*first, form)) for form in forms)
    return next(filter(None, exact), None) or _loosely_spelt().get(_undoubled(words))


def sort_of(meaning: Meaning) -> str:
    """Tell whether a phrase chiefly names a "style", a "player" or a "manner"."""
    kind = KINDS.get(next(iter(meaning)))
    return "style" if kind == "style" else "player" if kind in ("instrument", "voice") else "manner"
