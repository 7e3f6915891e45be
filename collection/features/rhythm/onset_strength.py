"""Onset strength, which is how fast the mel bands rise."""

import numpy as np

from collection.features.arrays import TINY, FloatArray, chunks
from collection.features.frontend.filter_banks import mel_centres_hz
from collection.features.frontend.framing import Rows
from collection.features.frontend.short_spectra import BANDS, FRAMES_PER_WINDOW, HIGHEST_HZ
from collection.features.frontend.sound import Sound, shared

COMPRESSION = 2.0  # Bands above about a fiftieth of the loudest are compared in dB.
RISE_FRAMES = 3  # 17 ms: about as long as an attack takes to cross the window.
# Roughly the bass drum and bass; chords and the snare's body; its rattle and voices; cymbals.
REGISTER_EDGES_HZ = (0, 150, 1000, 5000, np.inf)
REGISTERS = len(REGISTER_EDGES_HZ) - 1
STEADY_MOTION = 0.06

_GROUPING = np.eye(REGISTERS, dtype=np.float32)[
    np.digitize(mel_centres_hz(BANDS, HIGHEST_HZ), REGISTER_EDGES_HZ) - 1
]


@shared
def register_onsets(sound: Sound) -> FloatArray:
    """Return the onset strength of each register as a row, at FRAME_RATE_HZ."""
    rows = [np.zeros((min(RISE_FRAMES, len(sound.bands)), REGISTERS), np.float32)]
    for bands in sound.levelled_bands(overlap=RISE_FRAMES):
        loudness = np.log(1 + COMPRESSION * bands)
        rows.append(np.maximum(loudness[RISE_FRAMES:] - loudness[:-RISE_FRAMES], 0) @ _GROUPING)
    return np.ascontiguousarray(np.concatenate(rows).T)


@shared
def onset_strength(sound: Sound) -> FloatArray:
    strength: FloatArray = register_onsets(sound).sum(axis=0)
    return strength


@shared
def window_bands(sound: Sound) -> FloatArray:
    """The levelled mel bands, averaged down to one row for each analysis window."""
    width = sound.bands.shape[1]
    averaging = np.tile(np.eye(width, dtype=np.float32), (FRAMES_PER_WINDOW, 1)) / FRAMES_PER_WINDOW
    rows = Rows(width)
    for bands in sound.levelled_bands():
        rows.add(bands.reshape(-1, len(averaging)) @ averaging)
    return rows.take()


@shared
def is_steady_tone(sound: Sound) -> bool:
    """Tell whether the sound is a test tone or a hum, in which nothing happens."""
    parts = chunks(window_bands(sound), overlap=2)
    motion = np.concatenate(
        [np.abs(b[2:] - b[:-2]).sum(axis=1) / (b[2:].sum(axis=1) + TINY) for b in parts]
    )[sound.is_sounding[2:] & sound.is_sounding[:-2]]
    if not len(motion):
        return True
    return bool(np.percentile(motion, 90) < STEADY_MOTION)
