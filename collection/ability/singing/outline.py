"""The vowels and the tune of a solo voice in time, by which its song is recognised."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from collection.features.arrays import TINY, FloatArray, unit_length
from collection.features.frontend.sound import WINDOW_RATE_HZ, Sound

STEP = 6  # Windows: about 0.14 s.
SHORTEST, LONGEST = 100, 1500
_MFCCS = slice(1, 9)


def sung_outline(sound: Sound, times_s: FloatArray, cents: FloatArray) -> FloatArray | None:
    """Return how both differ from the six seconds around them, leaving out the rests."""
    windows = np.flatnonzero(sound.rms > 0.2 * sound.level)
    if len(windows) < SHORTEST * STEP:
        return None
    tune = np.interp(windows / WINDOW_RATE_HZ, times_s, cents)
    frames = np.column_stack([sound.timbre_frames[windows, _MFCCS], tune])
    frames = gaussian_filter1d(frames, STEP / 2.5, axis=0)[::STEP][:LONGEST]
    frames -= uniform_filter1d(frames, 43, axis=0)
    return np.asarray(np.rint(127 * unit_length(frames / (frames.std(axis=0) + TINY))).astype("i1"))
