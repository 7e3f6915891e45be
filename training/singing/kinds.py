"""Fits the regressions that tell if there is a voice, if it is alone, and if it speaks."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from collection.ability.judgement import LIKELY
from collection.ability.measures import Measures
from collection.ability.singer import hindrance
from collection.features.arrays import BoolArray, FloatArray
from collection.features.fitted import logistic
from collection.features.learned.vocals import SHOUTED, WORTH_FOLLOWING
from training.regression import fit_logistic
from training.singing.examples import Example
from training.singing.table import RELEASED, SPOKEN, UNSUNG, Table

# The prior odds of each kind. They say which mistake is the worse, and are not fitted.
ODDS = {"vocals": 3.0, "solo": 0.15, "spoken": 0.25}


@dataclass(frozen=True)
class Verdict:
    """What the product would say of one example."""

    has_vocals: bool
    is_solo: bool = False
    is_speech: bool = False
    measures: Measures | None = None  # Only if it gets a score.


def classes(table: Table) -> dict[str, tuple[BoolArray, BoolArray]]:
    """Return the examples that are of each kind, and those that are known not to be."""
    is_whole, is_released = table.way == "", table.of(*RELEASED)
    is_song = is_released & ~table.is_player & (table.has_singer == 1)
    genres = table.label("genres")
    is_rap, is_comedy = (np.char.find(genres, word) >= 0 for word in ("rap", "spoken"))
    is_sung = table.of("clips", "song", "demo-voices")
    # Most famous records have a singer even where the tags doubt it, and those teach the most.
    # The tags miss a growl altogether.
    is_heavy = np.array([sum(map(e.learned.probability, SHOUTED)) > 0.3 for e in table.examples])
    is_presumed = table.of("hits") & ~table.is_player & (is_heavy | (table.has_singer != 0))
    is_vocal = is_sung | is_song | is_presumed
    is_unsung = table.of(*UNSUNG) | table.is_player | ((table.has_singer == 0) & ~is_presumed)
    is_accompanied = (is_released | is_sung) & ~table.is_alone
    return {
        "vocals": (is_vocal & (is_whole | (table.way == "tuned")), is_unsung & is_whole),
        "solo": (table.is_alone, is_accompanied & is_whole),
        "spoken": (
            is_whole & (table.of(*SPOKEN) | (is_rap & is_song)),
            is_whole
            & (is_sung | table.is_great | (is_song & (genres != "") & ~is_rap & ~is_comedy)),
        ),
    }


def fit_kinds(table: Table, is_training: BoolArray) -> dict[str, FloatArray]:
    weights = {}
    for kind, (is_one, is_not) in classes(table).items():
        is_asked = np.array([_is_asked(example, kind) for example in table.examples])
        rows = np.flatnonzero(is_training & is_asked & (is_one | is_not))
        inputs = np.array([table.examples[row].kind_inputs[kind] for row in rows])
        spreads = inputs.std(axis=0)
        fitted = fit_logistic(inputs / spreads, is_one[rows], table.set_name[rows], ODDS[kind])
        weights[kind] = fitted / np.append(spreads, 1)
    return weights


def _is_asked(example: Example, kind: str) -> bool:
    return kind in example.kind_inputs and example.learned.vocal_probability >= WORTH_FOLLOWING


def verdict(example: Example, weights: Mapping[str, FloatArray]) -> Verdict:
    """Decide as `describe_singing` does, but with the weights of one fold."""
    chances = {
        kind: float(logistic(inputs, weights[kind]))
        for kind, inputs in example.kind_inputs.items()
        if _is_asked(example, kind)
    }
    has_vocals = chances.get("vocals", 0) >= LIKELY
    if not has_vocals or example.accompanied is None:
        return Verdict(has_vocals, is_speech=example.is_wordy)
    is_solo = chances["solo"] >= LIKELY
    if chances["spoken"] >= LIKELY and (example.is_wordy or is_solo):
        return Verdict(has_vocals, is_speech=True)
    kind = {"is_solo_voice": is_solo, "spoken_probability": chances["spoken"]}
    voice = example.alone if is_solo else example.accompanied
    measures = Measures.of(vars(example.learned) | vars(voice) | kind)
    return Verdict(has_vocals, is_solo, measures=None if hindrance(measures) else measures)
