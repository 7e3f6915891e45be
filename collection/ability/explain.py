"""A track's scores in plain words."""

from collections.abc import Iterator, Mapping
from typing import Any

from collection.ability.kind import kind_of
from collection.ability.measures import Measures
from collection.ability.norms import released_norms, standing
from collection.ability.score import credited
from collection.ability.singer import sung_terms
from collection.ability.terms import PLAYING, WEIGHTS

_SUNG_WORDS = ((1.5, "excellent"), (0.6, "good"), (-0.6, "middling"), (-1.5, "weak"), (-9, "poor"))
_WORDS = ((1.1, "excellent"), (0.5, "very good"), (-0.7, "usual"), (-1.8, "weak"), (-9, "poor"))
_AMOUNTS = ((0.7, "demanding"), (-0.7, "usual"), (-9, "simple"))
_LEAST_WEIGHT = 0.025  # A measure that counts for less in this kind of music is not mentioned.
# Each measure's sentence, and how its value is written.
_SENTENCES = {
    "off_beat_error_ms": ("Notes land about {} from the beat", "{:.0f} ms"),
    "uneven_beats_ms": ("Successive beats are uneven by about {}", "{:.0f} ms"),
    "pulse_clarity": ("The rhythm repeats with a clarity of {} out of 1", "{:.2f}"),
    "tempo_wander": ("The tempo moves by {} every few seconds", "{:.1%}"),
    "hesitations_per_min": ("There are {} hesitations a minute", "{:.1f}"),
    "uneven_notes_ms": ("Notes of equal length differ by about {}", "{:.0f} ms"),
    "interval_misfit": ("Neighbouring notes miss a simple ratio of lengths by {}", "{:.1%}"),
    "stalls_per_min": ("The line stops short {} times a minute", "{:.1f}"),
    "pitch_error_cents": ("Held notes spread {} around the semitones", "{:.0f} cents"),
    "pitch_drift_cents": ("The pitch drifts by {} within a note", "{:.0f} cents"),
    "played_notes_hz": ("About {} clear notes are played a second", "{:.1f}"),
    "fullness": ("The texture has a fullness of {}", "{:.1f}"),
    "range_semitones": ("The notes span {}", "{:.0f} semitones"),
    "loudness_arcs": ("The loudness moves in arcs, to a degree of {}", "{:.2f}"),
    "uneven_attacks": ("Neighbouring attacks differ in force by {}", "{:.2f}"),
    "sung_error_cents": ("The voice spreads {} around the semitones", "{:.0f} cents"),
    "scale_error_cents": ("Sung notes miss the scale by {}", "{:.0f} cents"),
    "steady_share": ("The voice rests on a pitch for {} of the time", "{:.0%}"),
    "jitter_cents": ("The pitch has a roughness of {}", "{:.1f} cents"),
    "vibrato_share": ("Regular vibrato is {} of the movement within notes", "{:.0%}"),
}


def explain(scores: Mapping[str, Any], measures: Measures | None) -> tuple[str, ...]:
    """Return a sentence for each measure behind the score, then for whatever limits it."""
    note = scores["ability_note"]
    lines = [f"Not scored: {note}."] if note and scores["ability"] is None else []
    if measures is None:
        return tuple(lines)
    if scores["ability"] is not None and not measures.is_solo_voice:
        lines += _playing(scores, measures)
    if scores["singing"] is not None:
        lines += _singing(measures)
    if scores["singing_note"] not in (None, note):
        unscored = " is not scored" * (scores["singing"] is None)
        lines.append(f"The singing{unscored}: {scores['singing_note']}.")
    return (*lines, f"Note: {note}.") if note and scores["ability"] else tuple(lines)


def _sentence(name: str, measure: float) -> str:
    sentence, form = _SENTENCES[name]
    return sentence.format(form.format(measure))


def _word(value: float, words: tuple[tuple[float, str], ...]) -> str:
    return next(word for least, word in words if value >= least)


def _singing(measures: Measures) -> Iterator[str]:
    for name, term in sung_terms(measures).items():
        if (measure := getattr(measures, name)) is not None:
            yield f"{_sentence(name, measure)}: {_word(term.value(measure), _SUNG_WORDS)}."


def _playing(scores: Mapping[str, Any], measures: Measures) -> Iterator[str]:
    if measures.tag_scores is None:
        yield "It was analysed by an earlier release. For a fair score, run: collection index"
        return
    kind = kind_of(measures)
    found = standing(measures, kind, released_norms())
    time = "time that breathes" if kind.freedom > 0.5 else "strict time"
    name = "a solo line" if measures.is_solo_line else kind.name
    yield f"It is judged as {name}, in {time}. A usual professional scores 70."
    weights = found.relevance * WEIGHTS["ability"]
    for part in ("timing", "intonation", "technique", "dynamics"):
        for i, (name, term) in enumerate(PLAYING.items()):
            if term.part != part or scores[part] is None or weights[i] < _LEAST_WEIGHT:
                continue
            word = _word(found.values[i], _AMOUNTS if part == "technique" else _WORDS)
            usual = _SENTENCES[name][1].format(term.measure(found.usual[i]))
            sentence = _sentence(name, getattr(measures, name))
            yield f"{sentence} (norm {usual}): {word} {part}."
    if scores["timing"] is None:
        yield "Timing is most of the score, and counts as below average with no pulse."
    if scores["is_machine_timed"]:
        yield "The timing is a machine's, which counts for no more than a usual professional's."
    elif (found.values - credited(measures, kind, found)).max() > 0.5:
        yield "Technique counts only as far as it is in time, and timing as far as it is hard."
