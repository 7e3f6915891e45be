"""Names each cluster by what sets it apart from its siblings. Tags are used for nothing else."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from collection.features.arrays import FloatArray, IntArray
from collection.grouping.tree import Node

AGREEING = 0.6
LONGEST_TAG = 40
# For each measure: a difference worth a word, the words for less and more, and its form.
_SCALES = {
    "tempo_bpm": (16, "slower", "faster", "{} BPM", 0),
    "aa_centroid": (400, "darker", "brighter", "a centroid of {} Hz", 0),
    "pulse_strength": (0.16, "freer", "more driving", "a pulse of {}", 2),
    "note_rate_hz": (1.2, "sparser", "busier", "{} notes a second", 1),
    "as_mfcc0": (2.5, "smoother", "punchier", "level swings of {}", 1),
    "loudness_lufs": (7, "quieter", "louder", "{} LUFS", 0),
}
_KINDS: dict[tuple[str, object], str] = {
    ("is_solo_voice", True): "solo voice",
    ("metre", "triple"): "in triple time",
    ("mode", "minor"): "in minor keys",
    ("mode", "major"): "in major keys",
}
_TAGS = ("genre", "artist", "album")
FACTS = (*_SCALES, *dict.fromkeys(name for name, _ in _KINDS), *_TAGS)


@dataclass(frozen=True)
class _Trait:
    strength: float
    word: str
    sentence: str
    comes_last: bool = False


class Namer:
    def __init__(self, facts: Sequence[Mapping[str, Any]]) -> None:
        """FACTS, for each row of the points."""
        self._numbers = {name: np.array([f[name] for f in facts], float) for name in _SCALES}
        self._kinds = {key: np.array([f[key[0]] == key[1] for f in facts]) for key in _KINDS}
        self._tags = {name: np.array([f[name] for f in facts], object) for name in _TAGS}

    def name(self, siblings: Sequence[Node]) -> None:
        """Name these, each differently, and all below them."""
        taken: set[str] = set()
        for node in siblings:
            rest = np.concatenate(
                [node.members[:0], *(s.members for s in siblings if s is not node)]
            )
            traits = [*self._measures(node.members, rest), *self._shares(node.members, rest)]
            traits.sort(key=lambda trait: -trait.strength)
            tag = self._tag(node.members, rest)
            names = self._names(node, traits, tag, is_alone=len(siblings) == 1)
            node.name = next(name for name in names if name.casefold() not in taken)
            node.traits = " ".join(trait.sentence for trait in [*tag, *traits[:4]])
            taken.add(node.name.casefold())
            self.name(node.children)

    def _names(
        self, node: Node, traits: list[_Trait], tag: list[_Trait], *, is_alone: bool
    ) -> Iterator[str]:
        """From the shortest to ones that are sure to be free."""
        for count in (2, 3, 4):
            words = ", ".join(t.word for t in sorted(traits[:count], key=lambda t: t.comes_last))
            words = words or ("" if tag else "all tracks" if is_alone else "mixed")
            name = ": ".join(filter(None, [*(t.word for t in tag), words]))
            name = name[0].upper() + name[1:] if not tag else name
            yield name
        if np.isfinite(bpm := _median(self._numbers["tempo_bpm"][node.members])):
            yield f"{name}, near {bpm:.0f} BPM"
        yield from (f"{name} ({number})" for number in range(2, 100))

    def _measures(self, own: IntArray, rest: IntArray) -> Iterator[_Trait]:
        for name, (step, less, more, form, decimals) in _SCALES.items():
            here, there = (_median(self._numbers[name][rows]) for rows in (own, rest))
            if abs(here - there) > step / 2:
                word = more if here > there else less
                figures = f"{form.format(f'{here:,.{decimals}f}')}, against {there:,.{decimals}f}"
                yield _Trait(abs(here - there) / step, word, f"{word.capitalize()}: {figures}.")

    def _shares(self, own: IntArray, rest: IntArray) -> Iterator[_Trait]:
        for key, words in _KINDS.items():
            here, there = (self._kinds[key][rows].sum() / max(1, len(rows)) for rows in (own, rest))
            if here > 0.7 and here - there > 0.25:
                strength = (here - there) * (3 if key[0] == "mode" else 8)
                yield _Trait(strength, words, f"{here:.0%} {words}, against {there:.0%}.", True)

    def _tag(self, own: IntArray, rest: IntArray) -> list[_Trait]:
        """A tag that most of the tracks share, and most of the others do not."""
        for name, values in self._tags.items():
            for value, count in Counter(filter(None, values[own])).most_common(1):
                share = count / len(own)
                if share >= AGREEING and (values[rest] == value).sum() <= len(rest) * share / 2:
                    text = str(value)[:LONGEST_TAG]
                    return [_Trait(share, text, f"{share:.0%} have the {name} {text}.")]
        return []


def _median(values: FloatArray) -> float:
    """NaN unless most could be measured."""
    known = np.sort(values[np.isfinite(values)])
    return float(known[len(known) // 2]) if 2 * len(known) > len(values) else np.nan
