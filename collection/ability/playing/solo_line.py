"""Follows a solo wind or string instrument note by note, with aubio's pitch tracker.

Its notes are slurred and have no attacks to time, so each begins where the pitch changes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from collection.ability.playing.intonation import spread_cents
from collection.ability.playing.monophony import texture
from collection.ability.playing.notes import Notes
from collection.features.arrays import FloatArray, runs
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.pauses import STEP_S, kept_steps, music_level, without_pauses
from collection.features.frontend.sound import Sound
from collection.features.learned.family import describe_learned

SIZE, HOP = 1024, 128
FRAME_S = HOP / RATE_HZ
LONGEST_S = 120
ONE_NOTE_SHARE = 0.7
SHORTEST_NOTE = 9  # Frames: about 50 ms.
VIBRATO_FRAMES = 31  # One cycle.
NEW_NOTE_CENTS = 70.0


@dataclass(frozen=True)
class SoloLine:
    notes: Notes
    pitch_error_cents: float  # The spread of the notes' centres around the player's own semitones.
    pitch_drift_cents: float | None  # How far a long note strays from its centre, vibrato aside.


def _track(samples: FloatArray) -> FloatArray:
    """Return the pitch of each frame in cents, or NaN where nothing is played."""
    import aubio

    tracker = aubio.pitch("yinfast", SIZE, HOP, RATE_HZ)
    tracker.set_unit("midi")
    tracker.set_silence(-45)
    hops = samples.reshape(-1, HOP)
    midi, confidence = np.array([(tracker(hop)[0], tracker.get_confidence()) for hop in hops]).T
    return np.where((midi > 30) & (confidence > 0.7), 100 * median_filter(midi, 5), np.nan)


def _segments(cents: FloatArray) -> list[tuple[int, int]]:
    """Cut each phrase wherever the pitch leaves the mean of the note so far."""
    note_spans = []
    for first, last in runs(np.isfinite(cents)):
        start, total = first, 0.0
        for frame, value in enumerate(cents[first:last].tolist(), first):
            if frame > start and abs(value - total / (frame - start)) > NEW_NOTE_CENTS:
                note_spans.append((start, frame))
                start, total = frame, 0.0
            total += value
        note_spans.append((start, last))
    return [(start, end) for start, end in note_spans if end - start >= SHORTEST_NOTE]


def solo_line(sound: Sound) -> SoloLine | None:
    """Return None unless one sustaining instrument plays alone. Times leave out the pauses."""
    if texture(without_pauses(sound)).one_note_share < ONE_NOTE_SHARE:
        return None
    if (learned := describe_learned(sound)).has_vocals or learned.is_struck:
        return None
    steps = kept_steps(sound)[: int(LONGEST_S / STEP_S)]
    cents = _track(sound.excerpts.samples(steps) * np.float32(0.1 / music_level(sound)))
    spans = _segments(cents)
    starts, ends = np.array(spans, int).reshape(-1, 2).T
    if len(spans) < 8 or (ends - starts).sum() < len(cents) / 3:
        return None
    centres = np.array([np.median(cents[start:end]) for start, end in spans])
    weights = np.minimum((ends - starts) * FRAME_S, 0.6)
    fit = np.abs(np.average(np.exp(2j * np.pi * centres / 100), weights=weights))
    held = (cents[start + 5 : end - 5] for start, end in spans if end - start > 2 * VIBRATO_FRAMES)
    drifts = [uniform_filter1d(note_cents, VIBRATO_FRAMES).std() for note_cents in held]
    notes = Notes(starts * FRAME_S, np.ones(len(spans)), np.full(len(spans), np.nan))
    return SoloLine(notes, spread_cents(float(fit)), float(np.median(drifts)) if drifts else None)
