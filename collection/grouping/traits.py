"""Finds what sets a group of tracks apart from others, in a listener's words."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from collection.features.arrays import BoolArray, FloatArray, IntArray
from collection.features.learned.vocabulary import BROADER, KINDS, LIKELY, MOODS, STYLES

AGREEING = 0.6
TWO_STYLES = 0.7  # Two styles name a cluster if they hold this much of it, and otherwise three do.
LONGEST_TAG = 40
SHOP_NAMES = {"metal": "heavy metal", "soul": "soul and funk"}
# For each measure: a difference worth a word, the words for less and for more, and their sentence.
_SCALES = {
    "tempo_bpm": (16, "slower", "faster", "{} than the rest: about {:.0f} BPM, against {:.0f}."),
    "aa_centroid": (400, "darker", "brighter", "{} in tone than the rest."),
    "pulse_strength": (0.16, "freer", "more driving", "{} in its beat than the rest."),
    "note_rate_hz": (1.2, "sparser", "busier", "{}, with {:.1f} notes a second against {:.1f}."),
    "as_mfcc0": (2.5, "smoother", "punchier", "{} in its attacks than the rest."),
    "loudness_lufs": (7, "quieter", "louder", "{} than the rest."),
}
_PROPERTIES: dict[tuple[str, object], str] = {
    ("is_solo_voice", True): "solo voice",
    ("metre", "triple"): "in triple time",
    ("mode", "minor"): "in minor keys",
    ("mode", "major"): "in major keys",
}
# How much a tag tells a browser. Most songs have drums, and few have a harpsichord.
_TELLING = dict.fromkeys(KINDS.keys() - STYLES, 1.0) | dict.fromkeys(MOODS, 0.8)
_TELLING |= {"drums": 0.5, "synthesiser": 0.5, "vocals": 0.6, "instrumental": 0.45, "guitar": 0.9}
_TELLING |= dict.fromkeys(("harpsichord", "piano", "woodwind", "choir", "opera"), 1.3)
_FILE_TAGS = ("genre", "artist", "album")
FACTS = (
    *(*_SCALES, *dict.fromkeys(name for name, _ in _PROPERTIES), *_FILE_TAGS),
    *("likeliest_style", "tag_scores"),
)


@dataclass(frozen=True)
class Trait:
    strength: float
    word: str
    sentence: str
    kind: str = ""  # Such as "mood". A name takes at most one trait of a kind.


class TraitFinder:
    def __init__(self, facts: Sequence[Mapping[str, Any]]) -> None:
        """`facts` holds FACTS for each row of the embeddings."""
        self._numbers = {name: np.array([f[name] for f in facts], float) for name in _SCALES}
        self._properties = {k: np.array([f[k[0]] == k[1] for f in facts]) for k in _PROPERTIES}
        self._file_tags = {name: np.array([f[name] for f in facts], object) for name in _FILE_TAGS}
        self._styles = np.array([f["likeliest_style"] for f in facts], object)
        self._is_styled = np.array([f["tag_scores"] is not None for f in facts], bool)
        self._has_tag = np.zeros((len(facts), len(KINDS)), bool)
        scores = [f["tag_scores"] for f in facts if f["tag_scores"] is not None]
        self._has_tag[self._is_styled] = np.reshape(scores, (-1, len(KINDS))) >= LIKELY

    def style(self, members: IntArray) -> Trait | None:
        """Name the style of most of the tracks, or else the commonest few. None if few have one."""
        styles = self._styles[members][self._is_styled[members]].tolist()
        if 2 * len(styles) < len(members):
            return None
        narrow = Counter(styles).most_common(2)
        broad = Counter(BROADER.get(style, style) for style in styles).most_common(2)
        chosen = next(
            (c for c in (narrow[:1], broad[:1]) if c[0][1] >= AGREEING * len(styles)), broad
        )
        share = sum(count for _, count in chosen) / len(styles)
        if len(chosen) > 1 and share < TWO_STYLES:
            *others, last = (
                s for s, _ in Counter(BROADER.get(s, s) for s in styles).most_common(3)
            )
            words = f"{', '.join(others)} and {last}"
            return Trait(share, words, f"It holds several styles, above all {words}.")
        words = " and ".join(style for style, _ in chosen)
        words = SHOP_NAMES.get(words, words)
        return Trait(share, words, f"{share:.0%} of it sounds like {words}.")

    def tags(self, members: IntArray, rest: IntArray) -> list[Trait]:
        """List the instruments, voices and moods that these tracks have and the rest lack."""
        here, there = (self._has_tag[rows[self._is_styled[rows]]] for rows in (members, rest))
        if 2 * len(here) < len(members):
            return []
        traits = []
        for tag, share, other in zip(KINDS, _shares(here), _shares(there), strict=True):
            if tag in _TELLING and share >= 0.55 and share - other > 0.2:
                is_adjective = tag in (*MOODS, "acoustic", "instrumental", "opera")
                fact = f"{share:.0%} {'are' if is_adjective else 'have'} {tag}"
                fact = fact.replace("choir", "a choir")
                sentence = f"{fact}, against {other:.0%} of the rest." if len(there) else f"{fact}."
                traits.append(Trait((share - other) * _TELLING[tag], tag, sentence, KINDS[tag]))
        if solo := self._property(("is_solo_voice", True), members, rest):
            traits.append(Trait(2, solo.word, solo.sentence, "voice"))
        return sorted(traits, key=lambda trait: -trait.strength)

    def measures(self, members: IntArray, rest: IntArray) -> list[Trait]:
        """List the differences in speed, tone, metre and so on, the largest first."""
        traits = [*self._differences(members, rest)]
        traits += filter(None, (self._property(key, members, rest) for key in _PROPERTIES))
        return sorted(traits, key=lambda trait: -trait.strength)

    def file_tag(self, members: IntArray, rest: IntArray) -> Trait | None:
        """Find a genre, artist or album that most of these files name, and most others do not."""
        for name, values in self._file_tags.items():
            for value, count in Counter(filter(None, values[members])).most_common(1):
                share = count / len(members)
                if share >= AGREEING and (values[rest] == value).sum() <= len(rest) * share / 2:
                    text = str(value)[:LONGEST_TAG]
                    word = text.capitalize() if name == "genre" and text.islower() else text
                    return Trait(share, word, f"{share:.0%} have the {name} {text}.", name)
        return None

    def median_bpm(self, members: IntArray) -> float:
        return _median(self._numbers["tempo_bpm"][members])

    def _differences(self, members: IntArray, rest: IntArray) -> Iterator[Trait]:
        for name, (step, less, more, form) in _SCALES.items():
            here, there = (_median(self._numbers[name][rows]) for rows in (members, rest))
            if abs(here - there) > step / 2:
                word = more if here > there else less
                sentence = form.format(word.capitalize(), here, there)
                yield Trait(abs(here - there) / step, word, sentence)

    def _property(self, key: tuple[str, object], members: IntArray, rest: IntArray) -> Trait | None:
        here, there = (float(_shares(self._properties[key][rows])) for rows in (members, rest))
        if here <= 0.7 or here - there <= 0.25:
            return None
        words = _PROPERTIES[key]
        sentence = f"{here:.0%} of it is {words}, against {there:.0%} of the rest."
        return Trait((here - there) * (3 if key[0] == "mode" else 8), words, sentence)


def _shares(is_so: BoolArray) -> FloatArray:
    return np.asarray(is_so.sum(axis=0) / max(1, len(is_so)))


def _median(values: FloatArray) -> float:
    """Return the median, or NaN unless most of the values could be measured."""
    known = np.sort(values[np.isfinite(values)])
    return float(known[len(known) // 2]) if 2 * len(known) > len(values) else np.nan
