"""Turns the measures of a voice into its `singing` score, or says why there is none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from collection.ability.judgement import LIKELY
from collection.ability.measures import Measures
from collection.ability.singer_model import released_singer_model, sung_inputs
from collection.ability.terms import SUNG
from collection.features.arrays import FloatArray
from collection.features.learned.vocabulary import PLACES

SHORTEST_SUNG_S = 4.0
FEWEST_PITCHES = 3
CLEAR_LEAD = 0.85  # A usual singer's `voice_clarity`. A choir's lead must be as clear as that.
CORRECTED = "the pitch looks corrected"
UNLIKE_A_VOICE = "declared to be a voice, but it does not sound like one"


@dataclass(frozen=True)
class Singer:
    note: str | None = None
    singing: float | None = None
    intonation: float | None = None
    confidence: float | None = None


def sung_standard(measures: Measures) -> FloatArray:
    """Return how far each measure is from a usual professional's. More is better."""
    return released_singer_model().standardised(sung_inputs(measures))


def sung_terms(measures: Measures) -> FloatArray:
    """Return what each of SUNG adds to `singing`, beside a usual professional's."""
    return released_singer_model().terms(sung_standard(measures))


def looks_corrected(measures: Measures) -> bool:
    return bool(released_singer_model().corrected(sung_standard(measures)) >= LIKELY)


def _is_likely(measures: Measures, tag: str) -> bool:
    scores = measures.tag_scores
    return scores is not None and scores[PLACES[tag]] >= 100 * LIKELY


def hindrance(measures: Measures) -> str | None:
    """Say why the voice cannot be judged as a singer's, if it cannot."""
    is_short = (measures.sung_s or 0) < SHORTEST_SUNG_S
    if not measures.is_solo_voice:
        if is_short:
            return "the voice is buried, or has no clear pitch"
        if (measures.spoken_probability or 0) >= LIKELY:
            is_rap = _is_likely(measures, "hip-hop")
            return "rapped, not sung" if is_rap else "spoken or growled more than sung"
        if _is_likely(measures, "choir") and (measures.voice_clarity or 0) < CLEAR_LEAD:
            return "a choir, with no one voice to follow"
    if is_short:
        return "too little singing to judge"
    if (measures.distinct_pitches or 0) < FEWEST_PITCHES:
        return "too few different notes to judge"
    return None


def judge_singer(measures: Measures, weights: Sequence[float]) -> Singer:
    if not measures.is_solo_voice and measures.voice_clarity is None:
        return Singer()
    if reason := hindrance(measures):
        return Singer(reason)
    model, sung_s = released_singer_model(), np.array(measures.sung_s)
    terms = sung_terms(measures)
    singing = float(model.scores(terms * weights * len(SUNG), sung_s)[0])
    intonation, confidence = float(model.scores(terms, sung_s)[1]), float(model.reliability(sung_s))
    if measures.vocal_probability is not None and measures.vocal_probability < LIKELY:
        return Singer(UNLIKE_A_VOICE, singing, intonation, confidence / 2)
    if looks_corrected(measures):
        return Singer(CORRECTED, singing, intonation, confidence / 2)
    is_untempered = measures.is_solo_voice and measures.is_tempered is False
    return Singer(None, singing, intonation, confidence / 2 if is_untempered else confidence)
