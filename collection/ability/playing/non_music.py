"""Recognises sounds that are not a performance, such as silence, noise and test tones."""

import numpy as np

from collection.ability.playing.monophony import texture
from collection.ability.playing.notes import Notes
from collection.features.arrays import unit_length
from collection.features.frontend.sound import WINDOW_RATE_HZ, Sound
from collection.features.melody.chroma import has_pitches
from collection.features.rhythm.onset_strength import is_steady_tone, window_bands

SILENCE, TONE, NOISE, CLICKS = "silence", "test tone", "noise", "click track"
LONGEST_CLICK_S = 0.06


def _sameness(sound: Sound, notes: Notes) -> float:
    """Measure how alike the spectra of the onsets are. It is 1 if they are all the same."""
    bands = window_bands(sound)
    windows = (notes.times_s[:, None] * WINDOW_RATE_HZ).astype(int) + np.arange(3)
    spectra = unit_length(bands[windows.clip(0, len(bands) - 1)].sum(axis=1))
    return float(np.linalg.norm(spectra.mean(axis=0))) if len(spectra) else 1.0


def non_music(sound: Sound, accented: Notes, *, grid_fit: float, clarity: float) -> str | None:
    """Name the kind of sound if it is not music. Speech is recognised elsewhere."""
    if sound.sounding_s == 0:
        return SILENCE
    is_pure = texture(sound).purity > 0.9
    if is_steady_tone(sound) or (is_pure and grid_fit < 0.3 and clarity < 0.5):  # Or a sweep.
        return TONE
    loud = sound.rms > 0.15 * sound.level
    if loud.mean() < 0.5 and clarity > 0.5:
        # A metronome may mark the bar with another click, but all are over at once.
        is_brief = loud.sum() < LONGEST_CLICK_S * WINDOW_RATE_HZ * len(accented.times_s)
        if is_brief or _sameness(sound, accented) > 0.99:
            return CLICKS
    return NOISE if clarity < 0.2 and not has_pitches(sound) else None
