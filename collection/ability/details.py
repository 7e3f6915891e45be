"""Every measure behind a track's scores, in a sentence of its own."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from collection.ability.judgement import LIKELY, judged
from collection.ability.measures import Measures
from collection.ability.model import IS_PITCHED, NAMES, inputs_of, released_model
from collection.ability.singer import looks_corrected, sung_standard, sung_terms
from collection.ability.singer_model import released_singer_model, sung_inputs
from collection.ability.terms import COMMAND_MEASURES, FAULT_MEASURES, SUNG, SUNG_SIGNS

UNUSUAL = 0.5  # In standard deviations of released singers.
_SUNG_WORDS = ((UNUSUAL, "better than most"), (-UNUSUAL, "usual"), (-9, "worse than most"))
_FAULT_WORDS = (
    (2.5, "far worse than most"),
    (1, "worse than most"),
    (-0.6, "usual"),
    (-9, "better than most"),
)
_AMOUNTS = ((0.7, "above most"), (-0.7, "usual"), (-9, "below most"))
# Each measure's sentence, and how its value is written.
_SENTENCES = {
    "timing_fault": ("The timing errs by {}, where 1 is plain to anyone", "{:.2f}"),
    "off_beat_error_ms": ("Notes land about {} from the beat", "{:.0f} ms"),
    "stumbles_per_min": ("The playing stumbles {} times a minute", "{:.1f}"),
    "intonation_fault": ("The pitch errs by {}, where 1 is plain to anyone", "{:.2f}"),
    "pitch_error_cents": ("Held notes spread {} around the semitones", "{:.0f} cents"),
    "pitch_drift_cents": ("The pitch drifts by {} within a note", "{:.1f} cents"),
    "dynamics_fault": ("The touch errs by {}, where 1 is plain to anyone", "{:.2f}"),
    "chord_variety": ("A passage uses about {} chords", "{:.0f}"),
    "bass_variety": ("Its bass uses about {} different notes", "{:.0f}"),
    "pitch_variety": ("It has {} times as many pitches as sound at once", "{:.1f}"),
    "invention": ("Its invention is {}, where a repeated riff has 0 and a free solo 1", "{:.2f}"),
    "lead_speed_hz": ("The leading line reaches {} notes a second", "{:.1f}"),
    "melodic_share": ("That line moves by a step or a third {} of the time", "{:.0%}"),
    "rhythm_variety": ("The notes have about {} different lengths", "{:.1f}"),
    "played_notes_hz": ("About {} clear notes are played a second", "{:.1f}"),
    "part_independence": ("The bass and the treble have an independence of {}", "{:.2f}"),
    "pitch_entries_hz": ("New pitches enter at a rate of {} a second", "{:.1f}"),
    "range_semitones": ("The notes span {}", "{:.0f} semitones"),
    "swell_db": ("Phrases swell and fall by {}", "{:.1f} dB"),
    "loudness_arcs": ("The loudness moves in arcs, to a degree of {}", "{:.2f}"),
    "scale_error_cents": ("Sung notes miss the scale by {}", "{:.0f} cents"),
    "tune_error_cents": ("They miss the scale of the notes around them by {}", "{:.0f} cents"),
    "pitch_recurrence": ("A note that comes back is the same pitch {} of the time", "{:.0%}"),
    "harmony_fit": ("The notes fit the band's pitches to a degree of {}", "{:.2f}"),
    "vibrato_cents": ("Vibrato moves the pitch by {} on average", "{:.0f} cents"),
    "vibrato_share": ("It is {} of the movement within notes", "{:.0%}"),
    "steady_share": ("The voice rests on a pitch for {} of the time", "{:.0%}"),
    "slide_cents_per_s": ("The voice swoops between notes at {}", "{:.0f} cents a second"),
}
# What is said of a voice that is good at each term, and of one that is not.
_SUNG_FINDINGS = {
    "intonation": ("a true pitch", "a pitch that strays"),
    "vibrato": ("a full, even vibrato", "a plain tone with little vibrato"),
    "sustain": ("a calm, sustained line", "notes that do not settle"),
}


def details(scores: Mapping[str, Any], measures: Measures) -> Iterator[str]:
    if (
        scores["ability"] is not None
        and measures.sonority is not None
        and not measures.is_solo_voice
    ):
        yield from _playing(measures)
    if scores["singing"] is not None:
        yield from _singing(measures)


def sung_findings(
    measures: Measures, weights: Sequence[float]
) -> dict[str, tuple[float, str | None]]:
    """Return what each term adds to `singing`, and words for it if a measure bears them out."""
    departures = dict(zip(SUNG_SIGNS, sung_standard(measures), strict=False))
    effects = (sung_terms(measures) * weights * len(SUNG)).tolist()
    findings: dict[str, tuple[float, str | None]] = {}
    for term, effect in zip(SUNG, effects, strict=True):
        is_borne_out = max(np.sign(effect) * departures[name] for name in SUNG[term]) >= UNUSUAL
        findings[term] = effect, _SUNG_FINDINGS[term][effect < 0] if is_borne_out else None
    if looks_corrected(measures):
        effect = findings["intonation"][0]
        findings["intonation"] = effect, "a pitch that looks corrected" if effect < 0 else None
    return findings


def _sentence(name: str, measure: float) -> str:
    sentence, form = _SENTENCES[name]
    return sentence.format(form.format(measure))


def _word(value: float, words: tuple[tuple[float, str], ...]) -> str:
    return next(word for least, word in words if value >= least)


def _playing(measures: Measures) -> Iterator[str]:
    model, inputs = released_model(), inputs_of(measures)
    judgement, usual = judged(inputs, model), np.exp(model.scaling.centres) - model.scaling.offsets
    time = "time that breathes" if judgement.freedom >= LIKELY else "strict time"
    inputs[IS_PITCHED & (judgement.drums >= LIKELY)] = np.nan
    yield f"It is judged as music in {time}. A usual professional scores 70."
    for names, words in ((FAULT_MEASURES, _FAULT_WORDS), (COMMAND_MEASURES, _AMOUNTS)):
        for name, place in ((name, NAMES.index(name)) for name in names):
            if np.isfinite(inputs[place]):
                norm, word = (
                    _SENTENCES[name][1].format(usual[place]),
                    _word(judgement.standard[place], words),
                )
                yield f"{_sentence(name, inputs[place])} (usually {norm}): {word}."


def _singing(measures: Measures) -> Iterator[str]:
    model, inputs = released_singer_model(), sung_inputs(measures)
    columns = zip(SUNG_SIGNS, inputs, model.centres, model.standardised(inputs), strict=False)
    for name, measure, usual, standard in columns:
        # With no band to be held to, the two errors of scale are one.
        if np.isfinite(measure) and (
            name != "tune_error_cents" or measures.harmony_fit is not None
        ):
            norm, word = _SENTENCES[name][1].format(usual), _word(standard, _SUNG_WORDS)
            yield f"{_sentence(name, measure)} (usually {norm}): {word}."
