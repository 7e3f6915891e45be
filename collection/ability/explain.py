"""A track's scores in plain words."""

from collections.abc import Mapping
from typing import Any

from collection.ability.measures import Measures
from collection.ability.terms import TERMS

_WORDS = ((1.5, "excellent"), (0.6, "good"), (-0.6, "middling"), (-1.5, "weak"), (-9, "poor"))
_SENTENCES = {
    "off_beat_error_ms": "Notes land about {:.0f} ms from the beat",
    "uneven_beats_ms": "Successive beats are uneven by about {:.0f} ms",
    "pulse_clarity": "The rhythm repeats with a clarity of {:.2f} out of 1",
    "tempo_wander": "The tempo moves by {:.1%} every few seconds",
    "hesitations_per_min": "There are {:.1f} hesitations a minute",
    "pitch_error_cents": "Held notes spread {:.0f} cents around the semitones",
    "scale_error_cents": "Sung notes miss the scale by {:.0f} cents",
    "steady_share": "The voice rests on a pitch for {:.0%} of the time",
    "jitter_cents": "The pitch has a roughness of {:.1f} cents",
    "vibrato_share": "Regular vibrato is {:.0%} of the movement within notes",
}


def explain(scores: Mapping[str, Any], measures: Measures | None) -> tuple[str, ...]:
    """A sentence for each measure behind the score, then whatever limits it."""
    note = scores["ability_note"]
    if scores["ability"] is None or measures is None:
        return (f"Not scored: {note}.",) if note else ()
    lines = []
    is_sung = scores["singing"] is not None
    for name, term in TERMS["singing" if is_sung else "ability"].items():
        is_judged = is_sung or scores["timing"] is not None or name == "pitch_error_cents"
        measure = getattr(measures, name)
        if measure is None or not is_judged:
            continue
        word = next(word for least, word in _WORDS if term.value(measure) >= least)
        lines.append(f"{_SENTENCES[name].format(measure)}: {word}.")
    if not is_sung and scores["timing"] is None:
        lines.append("Timing is most of the score, and counts as below average with no pulse.")
    if scores["is_machine_timed"]:
        lines.append("The timing is a machine's, which counts for no more than a good player's.")
    return (*lines, f"Note: {note}.") if note else tuple(lines)
