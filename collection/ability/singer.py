"""Turns the measures of a voice into its `singing` score, or says why there is none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from collection.ability.measures import Measures
from collection.ability.terms import ACCOMPANIED, SINGING, SungTerm
from collection.features.arrays import ramp
from collection.features.learned.vocabulary import KINDS, LIKELY

SHORTEST_SUNG_S = 4.0
FEWEST_PITCHES = 3
VOICE_LEAD = 2.5  # A fine voice makes up for wrong notes only this far.
CORRECTED_CENTS, CORRECTED_NOTES_CENTS = 19.0, 7.0  # No unaided singer of the benchmarks is within.
CORRECTED = "the pitch looks corrected"


@dataclass(frozen=True)
class Singer:
    """The values are 0 for a usual amateur, and 1 for a good one."""

    note: str | None = None
    value: float | None = None
    in_tune: float = 0.0
    confidence: float | None = None


def sung_terms(measures: Measures) -> Mapping[str, SungTerm]:
    return SINGING if measures.is_solo_voice else ACCOMPANIED


def sung_values(measures: Measures) -> list[float]:
    """Return what the weights of `singing` multiply."""
    values = [term.value(getattr(measures, name)) for name, term in sung_terms(measures).items()]
    trust = ramp(measures.sung_s or 0, -15, 40)  # A few notes say little about intonation.
    return [value * trust for value in values[:2]] + values[2:]


def _is_likely(measures: Measures, tag: str) -> bool:
    return measures.tag_scores is not None and measures.tag_scores[list(KINDS).index(tag)] >= LIKELY


def _hindrance(measures: Measures) -> str | None:
    """Say why the voice cannot be judged as a singer's, if it cannot."""
    is_short = (measures.sung_s or 0) < SHORTEST_SUNG_S
    if not measures.is_solo_voice:
        is_spoken = (measures.phrase_s or 0) < 0.45 and (measures.steady_share or 0) < 0.2
        if _is_likely(measures, "hip-hop") and (measures.phrase_s or 0) < 0.55:
            return "rapped, not sung"
        if _is_likely(measures, "choir") and (measures.voice_clarity or 0) < 0.84:
            return "a choir, with no one voice to follow"
        if is_short or (measures.sung_share or 0) < 0.25 or (measures.voice_clarity or 0) < 0.72:
            return "the voice is buried, or has no clear pitch"
        if is_spoken:
            return "spoken or growled more than sung"
    if is_short:
        return "too little singing to judge"
    if (measures.distinct_pitches or 0) < FEWEST_PITCHES:
        return "too few different notes to judge"
    return None


def judge_singer(measures: Measures, weights: Sequence[float]) -> Singer:
    if not measures.is_solo_voice and measures.voice_clarity is None:
        return Singer()
    if reason := _hindrance(measures):
        return Singer(reason)
    values = sung_values(measures)
    in_tune = (values[0] + values[1]) / 2
    values[2:] = [min(value, in_tune + VOICE_LEAD) for value in values[2:]]
    value = float(np.average(values, weights=weights))
    confidence = 0.9 * ramp(measures.sung_s or 0, -10, 90)
    if not measures.is_solo_voice:
        confidence = 0.8 * ramp(measures.sung_s or 0, -5, 20)
        confidence *= ramp(measures.voice_clarity or 0, 0.62, 0.88)
    elif measures.is_tempered is False:
        confidence /= 2
    if (measures.sung_error_cents or 99) < CORRECTED_CENTS and (
        (measures.note_error_cents or 0) < CORRECTED_NOTES_CENTS
    ):
        return Singer(CORRECTED, value, in_tune, confidence / 2)
    return Singer(None, value, in_tune, confidence)
