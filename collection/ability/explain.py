"""A track's scores in three sentences: what lifts it, what holds it back, and where to listen."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from collection.ability.details import sung_findings
from collection.ability.judgement import LIKELY, judged
from collection.ability.measures import Measures
from collection.ability.model import NAMES, inputs_of, released_model
from collection.ability.terms import COMMAND, TERMS, UNPITCHED
from collection.text import clock

Passage = tuple[float, float, str]  # A start, an end, and the fault that is heard there.
Effects = Mapping[str, tuple[float, str | None]]  # What each term adds, and the words for that.

NOTEWORTHY = 0.15  # In the model's unit, which is about a standard deviation of records.
SECOND_SHARE = 0.5  # Of the first reason's size, from which a second is worth giving.
USUAL, MARGIN = 70, 3  # A fault is spoken of only if its own score is this far from the usual.
SAME_PLACE_S = 5
# What is said of a fault that is unusually small, and of one that is large. Then the same for a
# measure of command that is high, and for one that is low.
_WORDS = {
    "timing": ("tight timing", "loose timing"),
    "stumbles": ("an unbroken flow", "hesitations"),
    "intonation": ("clean intonation", "notes that sound out of tune"),
    "bumps": ("an even touch", "an uneven touch"),
    "sequencing": (None, "timing that is a machine's"),
    "chord_variety": ("varied chords", "few chords"),
    "bass_variety": ("a bass that moves", "a bass that stays on a few notes"),
    "pitch_variety": ("a wide choice of notes", "a narrow choice of notes"),
    "invention": ("material that keeps changing", "much repetition"),
    "lead_speed_hz": ("a quick leading line", "a slow leading line"),
    "melodic_share": ("flowing melodic lines", "little melodic movement"),
    "rhythm_variety": ("varied rhythms", "plain rhythms"),
    "played_notes_hz": ("the pace of its notes", "sparse playing"),
    "part_independence": ("parts that move independently", "parts that move as one block"),
    "pitch_entries_hz": ("many clear notes", "few clear notes"),
    "range_semitones": ("a wide range", "a narrow range"),
    "swell_db": ("phrases that swell and fall", "flat dynamics"),
    "loudness_arcs": ("shaped dynamics", "little shaping of the loudness"),
}
# The score without which a fault is not spoken of, and the fault's name among the passages.
_FAULTS = {
    "timing": ("timing", "timing"),
    "stumbles": ("timing", "hesitation"),
    "intonation": ("intonation", "intonation"),
    "bumps": ("dynamics", None),
}
_VERDICTS = {
    1: ("lifted", "Nothing lifts {} above the usual"),
    -1: ("held back", "Nothing much holds {} back"),
}
_HEARD = {
    "timing": "the loosest timing",
    "hesitation": "a hesitation",
    "intonation": "the least true pitch",
    "singing": "the singer's least true pitch",
}


def explain(
    scores: Mapping[str, Any],
    measures: Measures,
    weights: Mapping[str, Sequence[float]],
    weak: Sequence[Passage],
    strong: Sequence[Sequence[float]],
) -> tuple[str, str, str]:
    """Explain a track that has an `ability`, which was scored with these weights."""
    sung = {} if scores["singing"] is None else sung_findings(measures, weights["singing"])
    if measures.is_solo_voice:
        effects, sung = sung, {}
    else:
        effects = _effects(scores, measures, weights["ability"])
    blamed = [_FAULTS[name][1] for name in _chief(effects, -1) if name in _FAULTS]
    if "intonation" in _chief(sung, -1):
        blamed.append("singing")
    places = _places(scores, blamed, weak, strong)
    return (
        _verdict(effects, sung, 1),
        _verdict(effects, sung, -1),
        f"Listen at {', and at '.join(places)}."
        if places
        else "Listen anywhere: no passage stands out.",
    )


def _verdict(effects: Effects, sung: Effects, sign: int) -> str:
    """Say what moves the score one way. In a song, `sung` says the same of the singer."""
    verb, nothing = _VERDICTS[sign]
    subject = "the playing" if sung else "it"
    reasons = _listed(effects, sign)
    sentence = (
        f"{subject.capitalize()} is {verb} by {reasons}" if reasons else nothing.format(subject)
    )
    if reasons := _listed(sung, sign):
        sentence += f"; the singing is {verb} by {reasons}"
    return f"{sentence}."


def _places(
    scores: Mapping[str, Any],
    blamed: Sequence[str | None],
    weak: Sequence[Passage],
    strong: Sequence[Sequence[float]],
) -> list[str]:
    """Give the fullest passage, and one with the chief fault. Another fault is not offered."""
    passages = [passage for fault in blamed for passage in weak if passage[2] == fault]
    worst = next(iter(passages if blamed else weak), None)
    fullest = "passage" if scores["is_machine_timed"] else "playing"
    places = [
        f"{clock(start_s)} for its fullest {fullest}"
        for start_s, _ in strong
        if worst is None or abs(start_s - worst[0]) >= SAME_PLACE_S
    ]
    return places + ([f"{clock(worst[0])} for {_HEARD[worst[2]]}"] if worst else [])


def _effects(
    scores: Mapping[str, Any], measures: Measures, weights: Sequence[float]
) -> dict[str, tuple[float, str | None]]:
    """Return what each term adds to the score, and the words for that."""
    judgement, effects = judged(inputs_of(measures), released_model()), {}
    for term, effect in zip(TERMS, judgement.terms * weights * len(TERMS), strict=True):
        name, is_good = term, effect > 0
        if term in COMMAND:  # It is named after the measure that departs furthest in its direction.
            departures = [judgement.standard[NAMES.index(name)] for name in COMMAND[term]]
            name = COMMAND[term][int(np.argmax(np.sign(effect) * np.array(departures)))]
        elif term == "sequencing" or not _is_borne_out(term, scores, is_good=is_good):
            continue
        if judgement.drums < LIKELY or term in ("timing", "stumbles") or name in UNPITCHED:
            effects[term] = float(effect), _WORDS[name][not is_good]
    if scores["is_machine_timed"]:  # It forfeits the command too, so it always comes first.
        least = min(-NOTEWORTHY, *(effect for effect, _ in effects.values()))
        effects = {"sequencing": (least, _WORDS["sequencing"][1])} | effects
    return effects


def _is_borne_out(fault: str, scores: Mapping[str, Any], *, is_good: bool) -> bool:
    """No praise or blame may contradict the score that is shown beside it."""
    if (score := scores[_FAULTS[fault][0]]) is None:
        return False
    if is_good:
        return bool(score >= USUAL + MARGIN and not scores["is_machine_timed"])
    return bool(score <= USUAL - MARGIN)


def _chief(effects: Effects, sign: int) -> list[str]:
    """Name the one or two largest effects in one direction."""
    sizes = {name: sign * effect for name, (effect, words) in effects.items() if words}
    least = max(NOTEWORTHY, SECOND_SHARE * max(sizes.values(), default=0))
    return [name for name in sorted(sizes, key=lambda n: -sizes[n])[:2] if sizes[name] >= least]


def _listed(effects: Effects, sign: int) -> str:
    return ", and by ".join(str(effects[name][1]) for name in _chief(effects, sign))
