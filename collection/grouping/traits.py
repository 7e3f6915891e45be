"""Finds what a group of tracks sounds like, and what sets it apart, in a listener's words."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from collection.features.arrays import BoolArray, FloatArray, IntArray
from collection.features.learned.vocabulary import (
    KINDS,
    LIKELY,
    LIKELY_STYLE,
    MOODS,
    PLACES,
    STYLES,
    lineage,
)

AGREEING = 0.6
TWO_STYLES = 0.7  # Two styles name a cluster if they hold this much of it, and otherwise three do.
SOME_MOOD = 25.0  # Most released tracks score less for a mood, so from here the word is not untrue.
BALLAD_ENERGY = 25.0
SHOP_NAMES = {"metal": "heavy metal", "soul": "soul and funk", "vocal": "vocal standards"}
SHOP_NAMES |= {"hardcore": "hardcore techno"}
# A second style is said as a flavour of the first.
FLAVOURS = {"blues": "bluesy", "jazz": "jazzy", "folk": "folky", "soul": "soulful", "pop": "poppy"}
FLAVOURS |= {"metal": "heavy", "punk": "punky"}
_WORDS = FLAVOURS | {"vocal": "standards", "messy": "scrappy"}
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
MEASURE_WORDS = {
    *(word for scale in _SCALES.values() for word in scale[1:3]),
    *_PROPERTIES.values(),
}
# How much a tag tells a browser. Most songs have drums, and few have a harpsichord.
_TELLING = dict.fromkeys(KINDS, 1.0) | dict.fromkeys(MOODS, 0.9)
_TELLING |= {"drums": 0.3, "synthesiser": 0.4, "vocals": 0.5, "instrumental": 0.6, "guitar": 0.7}
_TELLING |= dict.fromkeys(("harpsichord", "piano", "woodwind", "choir", "opera"), 1.3)
_TELLING |= {"male vocals": 0.55, "female vocals": 1.1}
# These moods are the least sure away from the music that they were learned on.
_TELLING |= {"solemn": 0.35, "powerful": 0.5, "innocent": 0.6, "raunchy": 0.6, "messy": 0.6}
FACTS = (
    *(*_SCALES, *dict.fromkeys(name for name, _ in _PROPERTIES)),
    *("likeliest_style", "tag_scores", "energy"),
)


@dataclass(frozen=True)
class Trait:
    strength: float
    word: str
    sentence: str
    kind: str = ""  # Such as "mood". A name prefers traits of different kinds.


class TraitFinder:
    def __init__(self, facts: Sequence[Mapping[str, Any]]) -> None:
        """`facts` holds FACTS for each row of the embeddings."""
        self._numbers = {name: np.array([f[name] for f in facts], float) for name in _SCALES}
        self._properties = {k: np.array([f[k[0]] == k[1] for f in facts]) for k in _PROPERTIES}
        self._styles = np.array([f["likeliest_style"] for f in facts], object)
        self._is_styled = np.array([f["tag_scores"] is not None for f in facts], bool)
        self._scores = np.zeros((len(facts), len(KINDS)), np.float32)
        scores = [f["tag_scores"] for f in facts if f["tag_scores"] is not None]
        self._scores[self._is_styled] = np.reshape(scores, (-1, len(KINDS)))
        is_quiet = np.array([f["energy"] for f in facts], float) < BALLAD_ENERGY
        is_sung, is_jaunty = (
            self._scores[:, PLACES[t]] >= LIKELY for t in ("vocals", "rollicking")
        )
        self._is_ballad = is_quiet & is_sung & ~is_jaunty

    def styles(self, members: IntArray) -> tuple[list[str], Trait | None]:
        """Name the style of most of the tracks, or else the commonest few. None if few have one."""
        counts = Counter(self._styles[members][self._is_styled[members]].tolist())
        if 2 * counts.total() < len(members) or not counts:
            return [], None
        for levels in (3, 2, 1):  # As narrow as will do: house, or else dance, or else electronic.
            merged: Counter[str] = Counter()
            for style, count in counts.items():
                merged[lineage(style)[-levels:][0]] += count
            for most, least in ((1, AGREEING), (2, TWO_STYLES)):
                chosen = dict(merged.most_common(most))
                is_nested = any(s in lineage(other)[1:] for s in chosen for other in chosen)
                if (share := sum(chosen.values()) / counts.total()) >= least and not is_nested:
                    words = SHOP_NAMES.get(words := _listed([*chosen]), words)
                    return [*chosen], Trait(share, words, f"{share:.0%} of it sounds like {words}.")
        words = _listed(styles := [style for style, _ in merged.most_common(3)])
        return styles, Trait(0, words, f"It holds several styles, above all {words}.")

    def tags(self, members: IntArray, rest: IntArray, styles: Sequence[str]) -> list[Trait]:
        """List the tags that most of these tracks have, by how much more than the rest have them.

        The `styles` are known already. A mood need only be there, and may be the rest's too.
        """
        here, there = (self._scores[rows[self._is_styled[rows]]] for rows in (members, rest))
        if 2 * len(here) < len(members):
            return []
        said, traits = {broad for style in styles for broad in lineage(style)}, []
        edges = np.where(np.isin(list(KINDS), STYLES), LIKELY_STYLE, LIKELY)
        columns = _shares(here >= edges), _shares(there >= edges), _shares(here), _shares(there)
        for tag, share, other, mean, other_mean in zip(KINDS, *columns, strict=True):
            if tag in MOODS and mean >= SOME_MOOD:
                strength = (mean - 0.7 * other_mean) / 100
            elif tag not in said and share >= 0.55 and share - other > 0.2:
                strength = share - other
            else:
                continue
            sentence = _sentence(tag, share, other if len(there) else None)
            traits.append(
                Trait(strength * _TELLING[tag], _WORDS.get(tag, tag), sentence, KINDS[tag])
            )
        if solo := self._property(("is_solo_voice", True), members, rest):
            traits.append(Trait(2, solo.word, solo.sentence, "voice"))
        elif (share := float(_shares(self._is_ballad[members]))) >= AGREEING:
            strength = share - 0.7 * float(_shares(self._is_ballad[rest]))
            traits.append(Trait(strength, "ballads", f"{share:.0%} are ballads.", "form"))
        return sorted(traits, key=lambda trait: -trait.strength)

    def measures(self, members: IntArray, rest: IntArray) -> list[Trait]:
        """List the differences in speed, tone, metre and so on, the largest first."""
        traits = [*self._differences(members, rest)]
        traits += filter(None, (self._property(key, members, rest) for key in _PROPERTIES))
        return sorted(traits, key=lambda trait: -trait.strength)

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


def _listed(styles: Sequence[str]) -> str:
    *others, last = (style.replace("vocal", "standards") for style in styles)
    return f"{', '.join(others)} and {last}" if others else styles[0]


def _sentence(tag: str, share: float, other: float | None) -> str:
    if share < 0.4:
        return f"It is somewhat {tag}."
    is_had = KINDS[tag] in ("instrument", "voice") and tag not in ("instrumental", "opera")
    fact = f"{share:.0%} {'have' if is_had else 'are'} {tag}".replace("choir", "a choir")
    return f"{fact}." if other is None else f"{fact}, against {other:.0%} of the rest."


def _shares(is_so: BoolArray | FloatArray) -> FloatArray:
    """Return the mean of each column, which is 0 if there are no rows."""
    return np.asarray(is_so.sum(axis=0) / max(1, len(is_so)))


def _median(values: FloatArray) -> float:
    """Return the median, or NaN unless most of the values could be measured."""
    known = np.sort(values[np.isfinite(values)])
    return float(known[len(known) // 2]) if 2 * len(known) > len(values) else np.nan
