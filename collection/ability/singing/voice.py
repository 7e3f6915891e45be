"""The measures of a voice that has been followed. They are the same alone and in a song."""

from dataclasses import dataclass

import numpy as np

from collection.ability.faults import Fault
from collection.ability.passages import labelled, worst_passages
from collection.ability.playing.partials import Partials
from collection.ability.singing import intonation, line
from collection.ability.singing.accompaniment import harmonies
from collection.ability.singing.contour import RATE_HZ, contour_of
from collection.ability.singing.notes import distinct_pitches, sung_notes
from collection.features.arrays import FloatArray, IntArray
from collection.features.frontend.pauses import STEP_S
from collection.features.learned.lead_voice import LeadVoice

SHORTEST_S = 1.0
NOTICEABLE_CENTS = 25.0
SHOWN_S = 0.06  # A note that settles for less is a passing one, and is not stored.


@dataclass(frozen=True)
class Voice:
    """Each field is one of the family's."""

    sung_s: float
    sung_share: float
    phrase_s: float
    voice_clarity: float
    distinct_pitches: int
    sung_error_cents: float
    note_error_cents: float
    scale_error_cents: float
    tune_error_cents: float
    pitch_recurrence: float
    harmony_fit: float | None
    steady_share: float
    slide_cents_per_s: float
    vibrato_cents: float
    vibrato_share: float
    sung_notes: FloatArray
    sung_scale: FloatArray
    weak_sung_passages: FloatArray


def in_track(times_s: FloatArray, steps: IntArray) -> FloatArray:
    """Map times among some steps, which were joined end to end, to those of the track."""
    places = np.minimum((times_s / STEP_S).astype(int), len(steps) - 1)
    return np.asarray(times_s + (steps[places] - places) * STEP_S)


def measure_voice(lead: LeadVoice, held: Partials | None) -> Voice | None:
    """`held` has the track's partials, unless the voice is alone. Too little singing gives None."""
    contour = contour_of(lead.track)
    lengths_s = np.array([phrase.stop - phrase.start for phrase in contour.phrases()]) / RATE_HZ
    tune = line.melodic_line(contour)
    notes = sung_notes(contour, tune)
    if lengths_s.sum() < SHORTEST_S or not len(notes.cents):
        return None
    band = None if held is None else harmonies(held, lead, notes.times_s)
    unaided = intonation.scale_errors_cents(notes, None)
    errors = unaided if band is None else intonation.scale_errors_cents(notes, band)
    times_s = in_track(notes.times_s, lead.steps)
    weak = worst_passages(times_s, errors, notes.weights, noticeable=NOTICEABLE_CENTS)
    shifts_s = times_s - notes.times_s
    rows = np.column_stack(
        [notes.starts_s + shifts_s, notes.ends_s + shifts_s, notes.cents, errors]
    )
    return Voice(
        sung_s=float(lengths_s.sum()),
        sung_share=float(lengths_s.sum()) * RATE_HZ / len(contour.cents),
        phrase_s=float(np.average(lengths_s, weights=lengths_s)),
        voice_clarity=float(lead.track.sureness[np.isfinite(lead.track.cents)].mean()),
        distinct_pitches=distinct_pitches(notes),
        sung_error_cents=intonation.grid_error_cents(contour.cents[np.isfinite(tune.cents)]),
        note_error_cents=intonation.grid_error_cents(notes.cents, notes.weights),
        scale_error_cents=float(np.average(errors, weights=notes.weights)),
        tune_error_cents=float(np.average(unaided, weights=notes.weights)),
        pitch_recurrence=intonation.pitch_recurrence(notes),
        harmony_fit=None if band is None else intonation.harmony_fit(notes, band),
        steady_share=line.steady_share(tune),
        slide_cents_per_s=line.slide_cents_per_s(tune),
        vibrato_cents=float(np.nanmean(tune.vibrato_cents)),
        vibrato_share=line.vibrato_share(contour, tune),
        sung_notes=rows[notes.settled_s >= SHOWN_S].astype(np.float32),
        sung_scale=intonation.chief_scale(notes, band).astype(np.float32),
        weak_sung_passages=labelled({Fault.INTONATION: weak}),
    )
