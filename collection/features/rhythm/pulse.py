"""Whether there is a pulse that a listener would tap.

A logistic regression tells how likely the tempo is to be a level of the true metre. It is not in
free rubato, in drones or in talk, where the strongest repetition is an accident.
"""

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.fitted import logistic
from collection.features.rhythm.tempo import GRID_BPM, SAME_TEMPO, comb, fitted_weights
from collection.features.rhythm.tempogram import WHOLE

LONGEST_S = 120.0  # Accidents average out with length, but no example was longer than this.
FAINT = 0.01  # Keeps the logarithms finite.
LIKELY = 0.5


def pulse_cues(windows: FloatArray, sounding_s: float, bpm: float, strength: float) -> FloatArray:
    """Return logs: of the strength overall, of this tempo's in a usual window, and of length."""
    is_near = np.abs(GRID_BPM / bpm - 1) < SAME_TEMPO
    local = np.median(comb(windows[::2, WHOLE])[:, is_near].max(axis=1))
    return np.log([strength + FAINT, max(local, 0) + FAINT, min(sounding_s, LONGEST_S)])


def has_pulse(cues: FloatArray) -> bool:
    return bool(logistic(cues, fitted_weights("pulse")) >= LIKELY)
