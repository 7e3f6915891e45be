"""What kind of music a track is, as far as that changes what good playing looks like."""

import math
from dataclasses import dataclass

import numpy as np

from collection.ability.measures import Measures
from collection.features.arrays import FloatArray, ramp
from collection.features.learned.vocabulary import KINDS

STYLE_GROUPS = {
    "classical": ("classical",),
    "jazz and blues": ("jazz", "blues"),
    "folk and country": ("folk", "country"),
    "pop and groove": ("pop", "soul", "reggae", "disco", "hip-hop"),
    "rock": ("rock", "metal", "punk"),
    "electronic": ("electronic", "dance"),
    "ambient": ("ambient",),
}
TRAITS = (*STYLE_GROUPS, "keyboard solo", "guitar solo", "solo line", "attacks", "slowness")
# Set by judgement: how freely each style takes its time, when it has no drums.
_FREEDOM = {"classical": 1, "ambient": 1, "jazz and blues": 0.6, "folk and country": 0.6}
_FREEDOM |= {"pop and groove": 0.3, "rock": 0.1}
_USUAL_ATTACKS = 4.0


@dataclass(frozen=True, eq=False)
class Kind:
    traits: FloatArray  # A value for each of TRAITS, from which the norms follow.
    freedom: float  # From 0 for music in strict time to 1 for music that breathes.
    untuned: float  # From 0 to 1: how likely it is a keyboard or rap, where nobody tunes a note.

    @property
    def name(self) -> str:
        return TRAITS[int(self.traits[: len(STYLE_GROUPS)].argmax())]


def kind_of(measures: Measures) -> Kind:
    """Nothing here rests on how steady the playing is, or sloppiness would pass for rubato."""
    if measures.tag_scores is None:  # It has not been analysed since an upgrade.
        return Kind(np.array([1 / len(STYLE_GROUPS)] * len(STYLE_GROUPS) + [0] * 5), 0.3, 0)
    tags = dict(zip(KINDS, (measures.tag_scores / 100).tolist(), strict=True))
    groups = {name: sum(tags[style] for style in own) for name, own in STYLE_GROUPS.items()}
    keyboard, is_line = max(tags["piano"], tags["harpsichord"]), bool(measures.is_solo_line)
    clarity = measures.attack_clarity or _USUAL_ATTACKS
    crisp = ramp(measures.treble_attacks or 0, 1.9, 2.8)
    # The networks hear a simple tune on a lone piano as almost any style, so the sound decides.
    solo = ramp(keyboard + tags["guitar"] * ramp(clarity, 3.5, 5), 0.25, 0.6)
    solo *= ramp(tags["instrumental"], 0.4, 0.7) * ramp(tags["drums"], 0.4, 0.1)
    solo *= (1 - crisp) * (1 - groups["electronic"]) * (not is_line)
    # Where every attack is crisp, the errors that are measured are real, and no style excuses them.
    crisp = max(crisp, ramp(clarity, 7.5, 10) * (1 - solo) * (1 - groups["classical"]))
    for name, share in (("classical", max(solo, is_line)), ("pop and groove", crisp)):
        groups = {own: (1 - share) * groups[own] + share * (own == name) for own in groups}
    freedom = sum(groups[name] * share for name, share in _FREEDOM.items())
    freedom *= 1 if is_line else ramp(tags["drums"], 0.7, 0.1) * (1 - crisp)
    attacks = math.log(min(clarity, 7) / _USUAL_ATTACKS)
    # Slow music bends its time further than fast music can.
    slowness = freedom * ramp(math.log(measures.played_notes_hz or 3), math.log(5), math.log(1.8))
    # A finger starts a string more softly than a hammer does.
    guitar = solo * ramp(keyboard, 0.2, 0.05) * ramp(measures.treble_attacks or 0, 1.05, 0.8)
    traits = [*groups.values(), solo - guitar, guitar, is_line, attacks, slowness * (not is_line)]
    return Kind(
        np.array(traits), freedom, max(keyboard, 0.7 * solo, tags["hip-hop"]) * (not is_line)
    )
