"""The measures of a solo voice. Other tracks are spared the pitch tracking."""

from dataclasses import asdict, dataclass

import numpy as np

from collection.ability.faults import Fault
from collection.ability.passages import labelled, worst_passages
from collection.ability.playing.monophony import texture
from collection.ability.singing import notes
from collection.ability.singing.contour import RATE_HZ, track_pitch, without_vibrato
from collection.ability.singing.histogram import histogram_measures, pitch_histogram
from collection.features.arrays import FloatArray
from collection.features.frontend.pauses import kept_steps
from collection.features.frontend.sound import Sound
from collection.features.learned.family import describe_learned
from collection.features.rhythm.family import steady_segments
from collection.features.rhythm.onset_strength import is_steady_tone

SHORTEST_S = 3.0
LONGEST_SPOKEN_RUN_S = 0.45
SPEECH_SHARE, SURE_SPEECH_SHARE = 0.5, 0.85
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
    if not (is_declared or sounds_like_one_voice(sound)):
        return Singing(is_declared)
    contour = track_pitch(sound.excerpts.samples(kept_steps(sound)))
    lengths_s = np.array([phrase.stop - phrase.start for phrase in contour.phrases()]) / RATE_HZ
    if lengths_s.sum() < 1:
        return Singing(is_declared, is_solo_voice=is_declared)
    line = notes.melodic_line(contour)
    steady_share = notes.steady_share(line)
    is_choppy = np.average(lengths_s, weights=lengths_s) < LONGEST_SPOKEN_RUN_S
    if is_choppy and steady_share < 0.3 and not is_declared:
        return Singing(is_declared, is_speech=True)
    if not (is_declared or describe_learned(sound).has_vocals):
        return Singing(is_declared)
    sung, histogram = notes.sung_notes(line), pitch_histogram(without_vibrato(contour))
    errors = notes.scale_errors_cents(sung)
    weak = worst_passages(sung.times_s, errors, sung.weights, noticeable=25)
    return Singing(
        is_declared,
        is_solo_voice=True,
        sung_s=float(lengths_s.sum()),
        distinct_pitches=notes.distinct_pitches(sung),
        scale_error_cents=float(np.average(errors, weights=sung.weights)) if len(errors) else None,
        steady_share=steady_share,
        jitter_cents=notes.jitter_cents(contour),
        vibrato_share=notes.vibrato_share(contour, line),
        sung_histogram=histogram,
        weak_sung_passages=labelled({Fault.INTONATION: weak}),
        **asdict(histogram_measures(histogram)),
    )
