"""Names each cluster as a record shop would: its style, and what sets it apart in its parent."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, count
from typing import Any

import numpy as np

from collection.features.arrays import IntArray
from collection.grouping import traits
from collection.grouping.file_traits import FILE_TAGS, FileTraitFinder
from collection.grouping.node import Node
from collection.grouping.traits import FLAVOURS, Trait, TraitFinder

FACTS = (*traits.FACTS, *FILE_TAGS)
STRIKING = 0.6  # A trait this strong is named even where the style alone would do.
AGAIN = 0.7  # What a trait is worth when one of its kind is named already.
MOST_TRAITS = 6  # Of which a name takes up to three.
_BRIGHT = {"joyful", "playful", "sweet", "calm", "innocent", "rollicking", "mellow"}
_DARK = {"tense", "sad", "angry", "anguished", "bleak", "menacing", "eerie", "bitter"}


class Namer:
    def __init__(self, facts: Sequence[Mapping[str, Any]], taken: Iterable[str] = ()) -> None:
        """`facts` holds FACTS for each row of the embeddings. No name will be one of `taken`."""
        self._heard, self._tagged = TraitFinder(facts), FileTraitFinder(facts)
        self._taken = {name.casefold() for name in taken}

    def name(self, top: Sequence[Node], parent: Node | None = None) -> None:
        """Give these clusters and all below them names of their own. The higher choose first."""
        families = [(top, parent)]
        for siblings, above in families:
            self._name_siblings(siblings, above)
            families += [(node.children, node) for node in siblings if node.children]

    def _name_siblings(self, siblings: Sequence[Node], parent: Node | None) -> None:
        offers = {}
        for node in siblings:
            others = (sibling.members for sibling in siblings if sibling is not node)
            offers[node] = self._describe(node, np.concatenate([node.members[:0], *others]), parent)
        names = {node: self._next_free(offer) for node, offer in offers.items()}
        # A name that fits two siblings tells neither apart, so both look further, for a while.
        for _ in range(2):
            uses = Counter(name.casefold() for name in names.values())
            for node in (node for node in siblings if uses[names[node].casefold()] > 1):
                names[node] = self._next_free(offers[node])
        for node in siblings:
            is_taken = names[node].casefold() in self._taken
            node.name = self._next_free(offers[node]) if is_taken else names[node]
            self._taken.add(node.name.casefold())

    def _next_free(self, offer: Iterator[str]) -> str:
        return next(name for name in offer if name.casefold() not in self._taken)

    def _describe(self, node: Node, rest: IntArray, parent: Node | None) -> Iterator[str]:
        """Write the cluster's traits, and offer names for it without end, the best first."""
        members, shared = node.members, self._tagged.shared
        styles, style = self._heard.styles(members)
        artist, decade = shared("artist", members), shared("decade", members)
        genre, album = shared("genre", members, rest), shared("album", members, rest)
        tags = self._heard.tags(members, rest, styles)
        measures = self._heard.measures(members, rest)
        told = [*filter(None, (artist, album, genre, decade, style)), *tags[:4], *measures[:2]]
        node.traits = " ".join(dict.fromkeys(trait.sentence for trait in told))
        # The user's own word for the style is the better one.
        shelf = " ".join(trait.word for trait in (decade, genre or style) if trait)
        shelf = shelf.replace("latin", "Latin") if not genre else shelf
        if artist or album:
            head, *first = (trait.word for trait in (artist, album) if trait)
            is_said = parent and parent.name.startswith(head) and shelf in parent.name
            first = first or ([shelf] if shelf and not is_said else [])
        else:
            head, first = _capitalised(shelf), []
        best = _varied([tag for tag in tags if tag.word.casefold() not in shelf.casefold()])
        is_enough = bool(first or (head and parent is None))
        fewest = sum(t.strength >= STRIKING for t in best[:1]) if is_enough else 2
        words = ([*first, *chosen] for chosen in _choices(best, measures, fewest))
        names = [_joined(head, some) or ("Mixed" if len(rest) else "All tracks") for some in words]
        if np.isfinite(bpm := self._heard.median_bpm(members)):
            names.append(f"{names[0]}, near {bpm:.0f} BPM")
        return _with_volumes(list(dict.fromkeys(names)))


def _varied(tags: Sequence[Trait]) -> list[Trait]:
    """Discount a second trait of one kind, so that a name is not a list of like moods.

    Of bright and dark moods only the stronger side is kept, since a name must not have both.
    """
    sides = [trait.word in _BRIGHT for trait in tags if trait.word in _BRIGHT | _DARK]
    opposed = _DARK if sides[:1] == [True] else _BRIGHT
    tags = [trait for trait in tags if trait.word not in opposed]
    firsts = {trait.kind: trait for trait in reversed(tags)}.values()
    kept = [trait for trait in tags if trait in firsts or trait.kind != "voice"]
    return sorted(kept, key=lambda t: -t.strength * (1 if t in firsts else AGAIN))[:MOST_TRAITS]


def _choices(tags: Sequence[Trait], measures: Sequence[Trait], fewest: int) -> Iterator[list[str]]:
    """Yield lists of words, the shortest and strongest first. A measure only ever breaks a tie."""
    for size in range(min(fewest, len(tags)), 4):
        places = sorted(combinations(range(len(tags)), size), key=sum)
        for chosen in places[:1] if size == 1 else places:
            yield _words([tags[place] for place in chosen])
    plain = _words(tags[:2])
    for size in (1, 2):
        yield from ([*plain, *(t.word for t in some)] for some in combinations(measures, size))


def _words(chosen: Sequence[Trait]) -> list[str]:
    """Put the adjectives first, and join the last of them to a form, as in "tender ballads"."""
    adjectives = [t.word for t in chosen if t.kind == "mood" or t.word in FLAVOURS.values()]
    forms = [trait.word for trait in chosen if trait.kind == "form"]
    others = [t.word.replace("latin", "Latin") for t in chosen if t.word not in adjectives + forms]
    return [*adjectives[:-1], *filter(None, [" ".join(adjectives[-1:] + forms)]), *others]


def _joined(head: str, words: Sequence[str]) -> str:
    listed = ", ".join(words)
    return f"{head}: {listed}" if head and listed else head or _capitalised(listed)


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _with_volumes(names: Sequence[str]) -> Iterator[str]:
    yield from names
    yield from (f"{names[0]}, vol. {number}" for number in count(1))
