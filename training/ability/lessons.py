"""Turns the examples into what the two networks are fitted to. No listener's label is in it."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from collection.ability.playing.faults.cues import Cues
from collection.ability.playing.faults.network import Network
from collection.ability.playing.notes import nearest
from collection.features.arrays import FloatArray
from training.ability.examples import Example
from training.ability.networks import Lesson, fit_network

# Amateurs are no example of clean playing, and the known errors are only ever tested on.
_NOT_CLEAN = ("bands", "learners", "known errors")
_FITTED_ROLES = ("plain", "studio", "spoiled")
_NEAR_S = 0.15


def _stall_marks(example: Example, times_s: FloatArray) -> FloatArray:
    """Mark the onset that ends each stall. Those around it may have been cut by the spoiling."""
    marks = np.zeros(len(times_s))
    for at_s in example.stalls_s:
        marks[np.abs(times_s - at_s) < _NEAR_S] = np.nan
        if abs(times_s[place := nearest(times_s, np.array([at_s]))[0]] - at_s) < _NEAR_S:
            marks[place] = 1
    return marks


def _of_onsets(example: Example, cues: Cues) -> Lesson | None:
    if cues.onsets is None:
        return None
    amounts = tuple(example.amounts.get(fault, 0) for fault in ("timing", "dynamics"))
    is_played = (
        example.source.set_name != "demo" and example.source.labels.get("is_computer") != "1"
    )
    return Lesson(cues.onsets, amounts, _stall_marks(example, cues.onsets_s), is_played)


def _of_pitches(example: Example, cues: Cues) -> Lesson | None:
    if cues.pitches is None:
        return None
    # A sampled piano is in tune whoever plays it.
    is_played = example.source.set_name not in ("demo", "concerts", "phrases", "drummers")
    return Lesson(cues.pitches, (example.amounts.get("intonation", 0),), None, is_played)


def _passages(
    examples: Iterable[tuple[Example, Cues]], lesson_of: Callable[[Example, Cues], Lesson | None]
) -> list[list[Lesson]]:
    passages = defaultdict(list)
    for example, cues in examples:
        is_fitted = example.role in _FITTED_ROLES and example.source.set_name not in _NOT_CLEAN
        if is_fitted and (lesson := lesson_of(example, cues)):
            passages[example.source, example.passage].append(lesson)
    return list(passages.values())


def fit_networks(examples: list[tuple[Example, Cues]]) -> dict[str, Network]:
    return {
        "onsets": fit_network(_passages(examples, _of_onsets), width=48, epochs=24),
        "pitches": fit_network(_passages(examples, _of_pitches), width=16, epochs=10),
    }
