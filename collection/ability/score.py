"""Turns a track's measures into scores from 0 to 100. No other track has any part in them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from collection.ability.measures import Measures
from collection.ability.terms import TIMING, WEIGHTS, term_values
from collection.features.arrays import ramp

SHORTEST_S = 10.0
SHORTEST_SUNG_S = 4.0
FEWEST_PITCHES = 3
MACHINE_ERROR_MS = 2.0
VOICE_LEAD = 2.5  # A fine voice makes up for wrong notes only this far.
SLOPE = 1.1  # A good performance, one step above the usual, scores 75.
TOO_SHORT = "too short to judge"

Weights = Mapping[str, Sequence[float]]


@dataclass(frozen=True)
class Scores:
    ability: float | None = None
    timing: float | None = None
    intonation: float | None = None
    singing: float | None = None
    ability_confidence: float | None = None
    ability_note: str | None = None
    is_machine_timed: bool | None = None


def out_of_100(values: Sequence[float], weights: Sequence[float]) -> float:
    mean = sum(v * w for v, w in zip(values, weights, strict=True)) / sum(weights)
    return 100 / (1 + math.exp(-SLOPE * mean))


def not_music(measures: Measures) -> str | None:
    """Why a track is neither scored nor clustered, if it is not."""
    if measures.sounding_s and measures.sounding_s < (
        SHORTEST_SUNG_S if measures.is_solo_voice else SHORTEST_S
    ):
        return measures.non_music or TOO_SHORT
    return measures.non_music or ("speech" if measures.is_speech else None)


def score(measures: Measures, weights: Weights = WEIGHTS) -> Scores:
    if reason := not_music(measures):
        return Scores(ability_note=reason)
    if measures.is_solo_voice:
        return _sung(measures, weights["singing"])
    has_pulse = measures.pulse_strength is not None and measures.off_beat_error_ms is not None
    has_pitch = measures.pitch_error_cents is not None
    if not (has_pulse or has_pitch):
        return Scores(ability_note="no pulse and no held notes to judge")
    values = term_values("ability", measures)
    beats = values[: len(TIMING)]
    if not has_pulse:  # Where nothing could be measured, a drone must not pass for tight playing.
        values[: len(TIMING)] = [min(value, -0.5) for value in beats]
    tightest_ms = measures.tightest_error_ms
    scores = Scores(
        ability=out_of_100(values, weights["ability"]),
        timing=out_of_100(beats, WEIGHTS["ability"][: len(TIMING)]) if has_pulse else None,
        intonation=out_of_100(values[-1:], [1]) if has_pitch else None,
        is_machine_timed=has_pulse and tightest_ms is not None and tightest_ms < MACHINE_ERROR_MS,
    )
    doubts = _doubts(measures, has_pulse=has_pulse, has_pitch=has_pitch)
    confidence = ramp(measures.sounding_s, -20, 60) * math.prod(doubts.values())
    worst = min(doubts, key=doubts.__getitem__)
    return replace(
        scores, ability_confidence=confidence, ability_note=worst if doubts[worst] < 0.75 else None
    )


def _doubts(measures: Measures, *, has_pulse: bool, has_pitch: bool) -> dict[str, float]:
    """Reasons why a score may mislead, each with the share of the confidence that it leaves."""
    doubts = {"no steady pulse: only intonation could be judged": 0.25}
    if has_pulse:
        # From the sound alone, rubato cannot be told from a tempo that is out of control.
        freedom = ramp(measures.tempo_wander or 0, 0.015, 0.04)
        faintness = ramp(measures.pulse_strength or 0, 0.3, 0.05)
        doubts = {"free or unsteady tempo: it may be rubato": 1 - 0.6 * max(freedom, faintness)}
    if not has_pitch:
        doubts["no held notes: only timing could be judged"] = 0.7
    elif not measures.is_tempered:
        doubts["not in equal temperament"] = 0.5
    return doubts


def _sung(measures: Measures, weights: Sequence[float]) -> Scores:
    if (measures.sung_s or 0) < SHORTEST_SUNG_S:
        return Scores(ability_note="too little singing to judge")
    if (measures.distinct_pitches or 0) < FEWEST_PITCHES:
        return Scores(ability_note="too few different notes to judge")
    values = term_values("singing", measures)
    in_tune = (values[0] + values[1]) / 2
    values[2:] = [min(value, in_tune + VOICE_LEAD) for value in values[2:]]
    singing, is_tempered = out_of_100(values, weights), measures.is_tempered is not False
    return Scores(
        ability=singing,
        intonation=out_of_100(values[:2], [1, 1]),
        singing=singing,
        ability_confidence=ramp(measures.sung_s or 0, -10, 90) * (0.9 if is_tempered else 0.45),
        ability_note="solo voice: judged as singing",
        is_machine_timed=False,
    )
