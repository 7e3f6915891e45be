"""Turns a track's measures into scores from 0 to 100. No other track has any part in them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from collection.ability.kind import TRAITS, Kind, kind_of
from collection.ability.measures import Measures
from collection.ability.norms import PARTS, Norms, Standing, released_norms, standing
from collection.ability.singer import SHORTEST_SUNG_S, Singer, judge_singer, sung_values
from collection.ability.terms import WEIGHTS
from collection.features.arrays import FloatArray, ramp

SHORTEST_S = 10.0
MACHINE_ERROR_MS = 2.0
MACHINE_FINE, MACHINE_COARSE = 0.3, 0.42  # Human drummers, and free styles, stay under these.
PROFESSIONAL = math.log(70 / 30)  # The logit of a usual professional's score.
SLOPE = 1.1  # In logits for each standard deviation.
CLEAN_LEAD = 1.0  # Technique counts only this far above the timing that it is played with.
SIMPLEST = -1.8  # Masters play simple music too, so little technique costs no more than this.
SINGER_SHARE = 0.3  # Of `ability`, for a singer who could be followed with full confidence.
RELEASED_SINGER = 0.25  # The value of the median that `python -m benchmarks.singing` prints.
UNJUDGED = -0.7  # What a drone gets for timing, so that it cannot pass for tight playing.
TOO_SHORT = "too short to judge"
PROVISIONAL = "provisional, until index has analysed it again"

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
    technique: float | None = None
    dynamics: float | None = None
    singing_confidence: float | None = None
    singing_note: str | None = None
    is_music: bool = True


def _out_of_100(logit: float) -> float:
    return 100 / (1 + math.exp(-logit))


def not_music(measures: Measures) -> str | None:
    """Say why a track is neither scored nor clustered, if it is not."""
    length_s = measures.sounding_s if measures.music_s is None else measures.music_s
    if measures.sounding_s and length_s < (
        SHORTEST_SUNG_S if measures.is_solo_voice else SHORTEST_S
    ):
        return measures.non_music or TOO_SHORT
    return measures.non_music or ("speech" if measures.is_speech else None)


def is_machine_timed(measures: Measures, kind: Kind) -> bool:
    """A drummer may keep to a click for minutes, but a player of free music never does."""
    tightest_ms, has_pulse = measures.tightest_error_ms, measures.pulse_strength is not None
    return (
        (has_pulse and tightest_ms is not None and tightest_ms < MACHINE_ERROR_MS)
        or (measures.fine_repetition or 0) > MACHINE_FINE
        or ((measures.coarse_repetition or 0) > MACHINE_COARSE and kind.freedom > 0.7)
    )


def _mean(values: FloatArray, weights: FloatArray) -> float | None:
    return float(values @ weights / weights.sum()) if weights.any() else None


def credited(measures: Measures, kind: Kind, found: Standing) -> FloatArray:
    """Return the terms' values, less what a machine or sloppy timing has no claim to."""
    values, usual = found.values.copy(), np.array(WEIGHTS["ability"]) * found.relevance
    if is_machine_timed(measures, kind):
        values[PARTS["timing"]] = 0
        values[PARTS["technique"]] = np.minimum(values[PARTS["technique"]], 0)
    timing = _mean(values, usual * PARTS["timing"])
    # Simple music is easy to play evenly. In free music, where nothing else shows mastery, good
    # timing therefore counts only as far as there is something to time.
    demand = _mean(values, usual * PARTS["technique"]) or 0
    values[PARTS["timing"] & (values > 0)] *= 1 - kind.freedom * ramp(demand, 0.3, -0.8)
    # A lone pianist with a thin, slow piece has shown little, however well it went.
    values[PARTS["technique"]] += kind.traits[TRAITS.index("keyboard solo")] * min(demand + 0.2, 0)
    values[PARTS["technique"]] = np.maximum(values[PARTS["technique"]], SIMPLEST)
    most = max(0, CLEAN_LEAD * (1 + (UNJUDGED if timing is None else timing)))
    values[PARTS["technique"]] = np.minimum(values[PARTS["technique"]], most)
    return values


def term_values(name: str, measures: Measures) -> list[float]:
    """Return what the weights of "ability" or "singing" multiply, for a calibration to fit."""
    if name == "singing":
        return sung_values(measures)
    kind = kind_of(measures)
    found = standing(measures, kind, released_norms())
    total = found.relevance @ WEIGHTS["ability"] / sum(WEIGHTS["ability"])
    return list((credited(measures, kind, found) * found.relevance / (total or 1)).tolist())


def score(measures: Measures, weights: Weights = WEIGHTS, norms: Norms | None = None) -> Scores:
    if reason := not_music(measures):
        return Scores(ability_note=reason, is_music=False)
    singer = judge_singer(measures, weights["singing"])
    if measures.is_solo_voice:
        scores = _solo_voice(singer)
    else:
        scores = _played(measures, singer, weights["ability"], norms or released_norms())
    return replace(
        scores,
        singing=None if singer.value is None else _out_of_100(SLOPE * singer.value),
        singing_confidence=singer.confidence,
        singing_note=singer.note,
    )


def _played(measures: Measures, singer: Singer, weights: Sequence[float], norms: Norms) -> Scores:
    kind = kind_of(measures)
    found = standing(measures, kind, norms)
    values, usual = credited(measures, kind, found), found.relevance * WEIGHTS["ability"]
    parts = {name: _mean(values, usual * is_in) for name, is_in in PARTS.items()}
    has_time = measures.pulse_strength is not None or measures.is_solo_line or kind.untuned > 0.4
    if not has_time or parts["timing"] is None:
        parts["timing"], values[PARTS["timing"]] = None, UNJUDGED
    if parts["timing"] is None and parts["intonation"] is None:
        return Scores(ability_note="no pulse and no held notes to judge")
    relevance = (
        np.where(PARTS["timing"], 1, found.relevance)
        if parts["timing"] is None
        else found.relevance
    )
    overall = _mean(values, relevance * weights) or 0.0
    if singer.value is not None:
        overall += (
            SINGER_SHARE * (singer.confidence or 0) * (singer.value - RELEASED_SINGER - overall)
        )
    overall = norms.levelled(overall, kind)
    shown = {k: v if v is None else _out_of_100(PROFESSIONAL + SLOPE * v) for k, v in parts.items()}
    doubts = _doubts(measures, kind, parts)
    worst = min(doubts, key=doubts.__getitem__)
    length_s = measures.music_s or measures.sounding_s
    return Scores(
        ability=_out_of_100(PROFESSIONAL + SLOPE * overall),
        timing=shown["timing"],
        intonation=shown["intonation"],
        technique=shown["technique"],
        dynamics=shown["dynamics"],
        ability_confidence=ramp(length_s, -20, 60) * math.prod(doubts.values()),
        ability_note=worst if doubts[worst] < 0.75 else None,
        is_machine_timed=is_machine_timed(measures, kind),
    )


def _doubts(measures: Measures, kind: Kind, parts: Mapping[str, float | None]) -> dict[str, float]:
    """List why a score may mislead, each reason with the share of the confidence that it leaves."""
    if measures.tag_scores is None:
        return {PROVISIONAL: 0.2}
    doubts = {"no steady pulse: timing could not be judged": 0.25}
    if parts["timing"] is not None:
        softness = 0 if measures.is_solo_line else ramp(measures.attack_clarity or 0, 3.5, 2)
        freedom = max(kind.freedom / 2, ramp(measures.tempo_wander or 0, 0.015, 0.04))
        doubts = {
            "soft attacks: the notes are hard to time": 1 - 0.5 * softness,
            "free or unsteady tempo: it may be rubato": 1 - 0.4 * freedom,
        }
    if parts["intonation"] is None:
        doubts["no held notes: intonation could not be judged"] = 0.7
    elif not measures.is_tempered:
        doubts["not in equal temperament"] = 0.5
    return doubts


def _solo_voice(singer: Singer) -> Scores:
    if singer.value is None:
        return Scores(ability_note=singer.note)
    return Scores(
        ability=_out_of_100(SLOPE * singer.value),
        intonation=_out_of_100(SLOPE * singer.in_tune),
        ability_confidence=singer.confidence,
        ability_note="solo voice: judged as singing",
        is_machine_timed=False,
    )
