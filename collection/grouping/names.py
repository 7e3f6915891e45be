"""Names each cluster as a record shop would: its style, and what sets it apart in its parent."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from collection.features.arrays import IntArray
from collection.grouping.node import Node
from collection.grouping.traits import Trait, TraitFinder

STRIKING = 0.45  # A trait this strong is named even where the style alone would do.


class Namer:
    def __init__(self, facts: Sequence[Mapping[str, Any]]) -> None:
        """`facts` holds FACTS for each row of the embeddings."""
        self._finder = TraitFinder(facts)

    def name(self, siblings: Sequence[Node], parent: Node | None = None) -> None:
        """Give these clusters, and all below them, names that differ among siblings."""
        if not siblings:
            return
        choices = []
        styles = (self._finder.style(node.members) for node in (*siblings, parent) if node)
        uses = Counter(style.word for style in styles if style)
        for node in siblings:
            others = (sibling.members for sibling in siblings if sibling is not node)
            rest = np.concatenate([node.members[:0], *others])
            choices.append(self._describe(node, rest, uses))
        while True:
            counts = Counter(names[0].casefold() for names in choices)
            counts[parent.name.casefold() if parent else ""] += 1
            tied = [names for names in choices if counts[names[0].casefold()] > 1 and names[1:]]
            if not tied:
                break
            for names in tied:
                del names[0]
        seen: Counter[str] = Counter()
        for node, [name, *_] in zip(siblings, choices, strict=True):
            seen[name.casefold()] += 1
            node.name = name if seen[name.casefold()] == 1 else f"{name} ({seen[name.casefold()]})"
            self.name(node.children, node)

    def _describe(self, node: Node, rest: IntArray, uses: Counter[str]) -> list[str]:
        """Write the cluster's traits, and list its possible names from the shortest.

        `uses` counts the styles of it, its siblings and its parent. A shared one is not enough.
        """
        finder, members = self._finder, node.members
        style, file_tag = finder.style(members), finder.file_tag(members, rest)
        tags, measures = finder.tags(members, rest), finder.measures(members, rest)
        told = [*filter(None, (file_tag, style)), *tags[:4], *measures[: 2 if tags else 4]]
        node.traits = " ".join(dict.fromkeys(trait.sentence for trait in told))
        heads = [trait.word for trait in (file_tag, style) if trait]
        if file_tag and style and file_tag.kind == "genre":
            del heads[1]  # The user's own word for the style is the better one.
        said = {head.casefold() for head in heads}
        best = _one_of_each_kind([tag for tag in tags if tag.word.casefold() not in said])
        words = list(
            dict.fromkeys(
                trait.word for trait in (*best[:2], *measures[:1], *best[2:], *measures[1:])
            )
        )
        striking = sum(trait.strength >= STRIKING for trait in best[:2])
        fewest = 2 if style is None else max(striking, uses[style.word] > 1)
        names = [
            _joined([*heads, *words[:count]], is_headed=bool(heads), is_alone=not len(rest))
            for count in range(fewest, 5)
        ]
        if not file_tag:
            names = [name[0].upper() + name[1:] for name in names]
        if np.isfinite(bpm := finder.median_bpm(members)):
            names.append(f"{names[-1]}, near {bpm:.0f} BPM")
        return list(dict.fromkeys(names))


def _one_of_each_kind(traits: Sequence[Trait]) -> list[Trait]:
    """Keep the strongest of each kind in front, so that a name is not a list of like moods."""
    firsts = {trait.kind: trait for trait in reversed(traits)}.values()
    return [t for t in traits if t in firsts] + [
        t for t in traits if t not in firsts and t.kind != "voice"
    ]


def _joined(words: Sequence[str], *, is_headed: bool, is_alone: bool) -> str:
    if is_headed and len(words) > 1:
        return f"{words[0]}: {', '.join(words[1:])}"
    return ", ".join(words) or ("all tracks" if is_alone else "mixed")
