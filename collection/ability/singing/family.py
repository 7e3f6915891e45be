"""The measures of a singer, alone or in a song. Instrumentals are spared the pitch tracking."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from collection.ability.playing.partials import partials
from collection.ability.singing.contour import (
    RATE_HZ,
    Contour,
    contour_of,
    track_of,
    track_pitch,
    without_vibrato,
)
from collection.ability.singing.histogram import histogram_measures, pitch_histogram
from collection.ability.singing.kinds import solo_probability, spoken_probability
from collection.ability.singing.line import jitter_cents, melodic_line
from collection.ability.singing.outline import sung_outline
from collection.ability.singing.voice import in_track, measure_voice
from collection.features.arrays import FloatArray
from collection.features.frontend.pauses import kept_steps
from collection.features.frontend.sound import Sound
from collection.features.learned.family import Learned, describe_learned
from collection.features.learned.lead_voice import followed, lead_voice
from collection.features.rhythm.family import steady_segments

SHORTEST_S = 3.0
LIKELY = 0.5
SURE_SPEECH_SHARE = 0.85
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
    tune_error_cents: float | None = None
    pitch_recurrence: float | None = None
    harmony_fit: float | None = None
    vibrato_cents: float | None = None
    slide_cents_per_s: float | None = None
    spoken_probability: float | None = None
    sung_notes: FloatArray | None = None  # Rows of start_s, end_s, cents and the error in cents.
    sung_scale: FloatArray | None = None
    sung_outline: FloatArray | None = None
    sung_histogram: FloatArray | None = None
    weak_sung_passages: FloatArray | None = None


def is_talk(sound: Sound, learned: Learned) -> bool:
    """Tell whether most of the track is speech. Words over a steady beat are rap, and so music."""
    share = learned.speech_share or 0
    if share < LIKELY:
        return False
    on_the_beat_s = sum(
        s.end_s - s.start_s for s in steady_segments(sound) if s.tempo.strength > RAP_PULSE
    )
    return share > SURE_SPEECH_SHARE or on_the_beat_s < sound.sounding_s / 2


def describe_singing(sound: Sound) -> Singing:
    is_declared = sound.is_declared_voice
    if sound.sounding_s < SHORTEST_S or not len(kept_steps(sound)):
        return Singing(is_declared, is_solo_voice=is_declared)
    if is_declared:
        return _solo(sound)
    learned = describe_learned(sound)
    is_wordy = is_talk(sound, learned)
    if not learned.has_vocals:
        return Singing(is_declared, is_speech=is_wordy)
    lead = lead_voice(sound)
    if (voice := measure_voice(lead, partials(sound))) is None:
        return Singing(is_declared, is_speech=is_wordy, voice_clarity=0.0)
    is_solo, spoken = solo_probability(sound, lead) >= LIKELY, spoken_probability(voice, learned)
    if spoken >= LIKELY and (is_wordy or is_solo):
        return Singing(is_declared, is_speech=True)
    if is_solo:
        return _solo(sound)
    singing = Singing(is_declared, spoken_probability=spoken, **vars(voice))
    return _with_histogram(singing, contour_of(lead.track))


def _solo(sound: Sound) -> Singing:
    """Follow all of it. The paper's measures are taken from Praat's tracker, as published."""
    singing, steps = Singing(sound.is_declared_voice, is_solo_voice=True), kept_steps(sound)
    lead = lead_voice(sound)
    if len(lead.steps) < len(steps):
        lead = followed(sound, steps)
    contour = track_pitch(sound.excerpts.samples(steps))
    if np.isfinite(lead.track.cents).mean() < np.isfinite(contour.cents).mean() / 2:
        # The network takes a dead flat voice for an instrument, but this is known to be a voice.
        lead = replace(lead, track=track_of(contour, len(lead.track.cents)))
    if (voice := measure_voice(lead, None)) is None:
        return singing
    if not contour.phrases():  # A voice that was declared may have too much behind it for Praat.
        contour = contour_of(lead.track)
    tune = melodic_line(contour).cents
    sung = np.flatnonzero(np.isfinite(tune))
    outline = sung_outline(sound, in_track(sung / RATE_HZ, steps), tune[sung])
    return _with_histogram(replace(singing, sung_outline=outline, **vars(voice)), contour)


def _with_histogram(singing: Singing, contour: Contour) -> Singing:
    histogram = pitch_histogram(without_vibrato(contour))
    return replace(
        singing,
        jitter_cents=jitter_cents(contour),
        sung_histogram=histogram.astype(np.float32),
        **asdict(histogram_measures(histogram)),
    )
