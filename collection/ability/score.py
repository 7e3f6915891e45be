"""Turns a track's measures into scores from 0 to 100. No other track has any part in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from collection.ability.judgement import LIKELY, SCORES, confidence, drawn_in, judged
from collection.ability.measures import Measures
from collection.ability.model import inputs_of, released_model
from collection.ability.singer import SHORTEST_SUNG_S, Singer, judge_singer, sung_terms
from collection.ability.terms import SUNG, TERMS, WEIGHTS

SHORTEST_S = 10.0
DOUBTFUL = 0.7  # A confidence below this is explained in a note.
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
    technique: float | None = None
    dynamics: float | None = None
    singing_confidence: float | None = None
    singing_note: str | None = None
    is_music: bool = True


def not_music(measures: Measures) -> str | None:
    """Say why a track is neither scored nor clustered, if it is not."""
    length_s = measures.sounding_s if measures.music_s is None else measures.music_s
    if measures.sounding_s and length_s < (
        SHORTEST_SUNG_S if measures.is_solo_voice else SHORTEST_S
    ):
        return measures.non_music or TOO_SHORT
    return measures.non_music or ("speech" if measures.is_speech else None)


def term_values(name: str, measures: Measures) -> list[float]:
    """Return what the weights of "ability" or "singing" multiply, for a calibration to fit."""
    if name == "singing":
        return list((len(SUNG) * sung_terms(measures)).tolist())
    return list((len(TERMS) * judged(inputs_of(measures), released_model()).terms).tolist())


def score(measures: Measures, weights: Weights = WEIGHTS) -> Scores:
    if reason := not_music(measures):
        return Scores(ability_note=reason, is_music=False)
    singer = judge_singer(measures, weights["singing"])
    if measures.is_solo_voice:
        scores = _solo_voice(singer)
    else:
        scores = _played(measures, weights["ability"])
    return replace(
        scores,
        singing=singer.singing,
        singing_confidence=singer.confidence,
        singing_note=singer.note,
    )


def _played(measures: Measures, weights: Sequence[float]) -> Scores:
    model, length_s = released_model(), measures.music_s or measures.sounding_s
    judgement = judged(inputs_of(measures), model, weights)
    values = drawn_in(judgement, np.array(length_s), model.scale)
    sureness = float(confidence(judgement, np.array(length_s), model.scale))
    scores = dict(zip(SCORES, values.tolist(), strict=True))
    kinds = judgement.machine, judgement.freedom, judgement.drums
    is_machine, is_free, is_drums = (bool(probability >= LIKELY) for probability in kinds)
    has_onsets, has_pitches = measures.timing_fault is not None, measures.invention is not None
    has_time = has_onsets and (measures.pulse_strength is not None or is_free)
    has_tuning = measures.pitch_error_cents is not None and not is_drums
    if not has_time and not has_tuning:
        return Scores(ability_note="no pulse and no held notes to judge")
    is_doubtful = sureness < DOUBTFUL
    notes = {
        "no steady pulse: timing could not be judged": not has_time,
        "mostly drums, so only the rhythm is judged": is_drums,
        "not in equal temperament": measures.is_tempered is False,
        "no held notes: intonation could not be judged": not has_tuning,
        "short, so the score is drawn towards the usual": length_s < 2 * SHORTEST_S,
        "free or unsteady tempo: it may be rubato": is_doubtful and is_free,
        "unsteady or blurred timing, which is hard to judge": is_doubtful,
    }
    return Scores(
        ability=scores["ability"],
        timing=(70.0 if is_machine else scores["timing"]) if has_time else None,
        intonation=scores["intonation"] if has_tuning else None,
        technique=scores["technique"] if has_onsets or has_pitches else None,
        dynamics=scores["dynamics"] if has_onsets else None,
        ability_confidence=sureness,
        ability_note=next((note for note, applies in notes.items() if applies), None),
        is_machine_timed=is_machine,
    )


def _solo_voice(singer: Singer) -> Scores:
    if singer.singing is None:
        return Scores(ability_note=singer.note)
    return Scores(
        ability=singer.singing,
        intonation=singer.intonation,
        ability_confidence=singer.confidence,
        ability_note="solo voice: judged as singing",
        is_machine_timed=False,
    )
