"""The measures of a singer, alone or in a song. Instrumentals are spared the pitch tracking."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from collection.ability.faults import Fault
from collection.ability.passages import labelled, worst_passages
from collection.ability.playing.monophony import texture
from collection.ability.singing import notes
from collection.ability.singing.accompaniment import backing_scale
from collection.ability.singing.contour import RATE_HZ, Contour, track_pitch, without_vibrato
from collection.ability.singing.histogram import histogram_measures, pitch_histogram
from collection.ability.singing.lead_voice import track_lead_voice, vocal_steps
from collection.ability.singing.outline import sung_outline
from collection.features.arrays import FloatArray, IntArray
from collection.features.frontend.pauses import STEP_S, kept_steps, without_pauses
from collection.features.frontend.sound import Sound
from collection.features.learned.family import describe_learned
from collection.features.rhythm.family import steady_segments
from collection.features.rhythm.onset_strength import is_steady_tone

SHORTEST_S = 3.0
LONGEST_SPOKEN_RUN_S = 0.45
SPEECH_SHARE, SURE_SPEECH_SHARE = 0.5, 0.85
MONOTONE_CENTS = 200.0
RAP_PULSE = 0.15


@dataclass(frozen=True)
class Singing:
    is_declared_voice: bool
    is_solo_voice: bool = False
    is_speech: bool = False
    sung_s: float | None = None
    distinct_pitches: int | None = None
    scale_error_cents: float | None = None
    steady_share: float | None = None
    jitter_cents: float | None = None
    vibrato_share: float | None = None
    kurtosis: float | None = None
    skew: float | None = None
    peak_bandwidth: float | None = None
    peak_concentration_110: float | None = None
    peak_concentration_50: float | None = None
    kmeans_distance: float | None = None
    binning_distance: float | None = None
    sung_error_cents: float | None = None
    note_error_cents: float | None = None
    voice_clarity: float | None = None
    sung_share: float | None = None
    phrase_s: float | None = None
    sung_notes: FloatArray | None = None  # Rows of start_s, end_s, cents and the error in cents.
    sung_scale: FloatArray | None = None
    sung_outline: FloatArray | None = None
    sung_histogram: FloatArray | None = None
    weak_sung_passages: FloatArray | None = None


def sounds_like_one_voice(sound: Sound) -> bool:
    """Tell whether there is one wavering note at a time, with breaths and no bass."""
    if is_steady_tone(sound):
        return False
    found = texture(sound)
    breaths = float(np.mean(sound.rms < 0.15 * sound.level))
    if found.bass_share > 0.05 or found.purity > 0.9:
        return False
    if found.one_note_share > 0.78:
        return found.glide_cents > (0.8 if breaths > 0.08 else 3)
    return found.one_note_share > 0.58 and found.glide_cents > 4.5 and breaths > 0.05


def is_talk(sound: Sound) -> bool:
    """Tell whether most of the track is speech. Words over a steady beat are rap, and so music."""
    share = describe_learned(sound).speech_share or 0
    if share < SPEECH_SHARE:
        return False
    on_the_beat_s = sum(
        s.end_s - s.start_s for s in steady_segments(sound) if s.tempo.strength > RAP_PULSE
    )
    return share > SURE_SPEECH_SHARE or on_the_beat_s < sound.sounding_s / 2


def describe_singing(sound: Sound) -> Singing:
    is_declared = sound.is_declared_voice
    if sound.sounding_s < SHORTEST_S:
        return Singing(is_declared, is_solo_voice=is_declared)
    if not is_declared and is_talk(sound):
        return Singing(is_declared, is_speech=True)
    if is_declared or sounds_like_one_voice(without_pauses(sound)):
        return _solo(sound)
    return _accompanied(sound) if describe_learned(sound).has_vocals else Singing(is_declared)


def _solo(sound: Sound) -> Singing:
    is_declared, steps = sound.is_declared_voice, kept_steps(sound)
    samples = sound.excerpts.samples(steps)
    contour = track_pitch(samples)
    found = _measured(Singing(is_declared, is_solo_voice=True), contour, steps, None)
    if not is_declared:
        if _is_spoken(found, describe_learned(sound).speech_share or 0):
            return Singing(is_declared, is_speech=True)
        if found.sung_s is None or not describe_learned(sound).has_vocals:
            return Singing(is_declared)
    if found.sung_s is None:
        return found
    line = notes.melodic_line(contour).cents
    sung = np.flatnonzero(np.isfinite(line))
    return replace(
        found, sung_outline=sung_outline(sound, _in_track(sung / RATE_HZ, steps), line[sung])
    )


def _is_spoken(found: Singing, speech_share: float) -> bool:
    """Tell whether a lone voice is choppy and never rests, or else reads on one tone."""
    if found.phrase_s is None or found.sung_notes is None:
        return False
    if found.phrase_s < LONGEST_SPOKEN_RUN_S and (found.steady_share or 0) < 0.3:
        return True
    if (
        speech_share < 0.1
        or found.phrase_s > 1.5 * LONGEST_SPOKEN_RUN_S
        or not len(found.sung_notes)
    ):
        return False
    return bool(np.ptp(np.percentile(found.sung_notes[:, 2], [25, 75])) < MONOTONE_CENTS)


def _accompanied(sound: Sound) -> Singing:
    steps = vocal_steps(sound)
    contour, clarity = track_lead_voice(sound, steps)
    scale = backing_scale(sound, steps, contour)
    return _measured(Singing(False, voice_clarity=clarity), contour, steps, scale)


def _in_track(times_s: FloatArray, steps: IntArray) -> FloatArray:
    """Map times among some steps, which were joined end to end, to those of the track."""
    places = np.minimum((times_s / STEP_S).astype(int), len(steps) - 1)
    return np.asarray(times_s + (steps[places] - places) * STEP_S)


def _measured(
    known: Singing, contour: Contour, steps: IntArray, scale: FloatArray | None
) -> Singing:
    """Add the measures of a contour. With no scale given, the notes are held to their own."""
    lengths_s = np.array([phrase.stop - phrase.start for phrase in contour.phrases()]) / RATE_HZ
    if lengths_s.sum() < 1:
        return known
    line = notes.melodic_line(contour)
    sung, histogram = notes.sung_notes(line), pitch_histogram(without_vibrato(contour))
    if scale is None:
        errors, scale = notes.scale_errors_cents(sung), notes.own_scale(sung)
    else:
        errors = notes.errors_against_cents(sung, scale)
    times_s, has_notes = _in_track(sung.times_s, steps), len(errors) > 0
    weak = worst_passages(times_s, errors, sung.weights, noticeable=25)
    rows = (times_s - sung.lengths_s / 2, times_s + sung.lengths_s / 2, sung.cents, errors)
    return replace(
        known,
        sung_s=float(lengths_s.sum()),
        sung_share=float(lengths_s.sum()) * RATE_HZ / len(contour.cents),
        phrase_s=float(np.average(lengths_s, weights=lengths_s)),
        distinct_pitches=notes.distinct_pitches(sung),
        sung_error_cents=notes.grid_error_cents(contour.cents[np.isfinite(line.cents)]),
        note_error_cents=notes.grid_error_cents(sung.cents, sung.weights) if has_notes else None,
        scale_error_cents=float(np.average(errors, weights=sung.weights)) if has_notes else None,
        steady_share=notes.steady_share(line),
        jitter_cents=notes.jitter_cents(contour),
        vibrato_share=notes.vibrato_share(contour, line),
        sung_histogram=histogram.astype(np.float32),
        sung_notes=np.column_stack(rows).astype(np.float32),
        sung_scale=scale.astype(np.float32),
        weak_sung_passages=labelled({Fault.INTONATION: weak}),
        **asdict(histogram_measures(histogram)),
    )
