"""A beat grid, for the tracks that keep to one tempo from end to end."""

import numpy as np
import scipy.fft
from scipy.ndimage import gaussian_filter1d

from collection.features.frontend.short_spectra import FRAME_RATE_HZ
from collection.features.frontend.sound import Sound
from collection.features.rhythm.onset_strength import register_onsets

LONGEST_S = 1200.0
MOST_DRIFT_S = 0.025
LATENCY_S = 0.004  # From a frame's start to the attack that it responds to most.
PHASES, PARTS = 96, 8
_BY_REGISTER = np.array([3, 1.5, 1, 0.3], np.float32)  # Hi-hats often play between the beats.


def beat_grid(sound: Sound, rough_bpm: float) -> tuple[float, float] | None:
    """Return the exact tempo and the time of the first beat, if one grid fits nearly throughout."""
    if sound.duration_s > LONGEST_S:
        return None
    onsets = _BY_REGISTER @ register_onsets(sound)
    onsets = np.square(np.maximum(onsets - onsets.mean(), 0))
    size = scipy.fft.next_fast_len(8 * len(onsets))
    spectrum = np.abs(scipy.fft.rfft(onsets - onsets.mean(), size))
    # The multiples of the beat's frequency place it more exactly than it does itself.
    middle = 4 * rough_bpm / 60 / FRAME_RATE_HZ * size
    fourths = np.arange(0.98 * middle, 1.02 * middle, 0.25)
    heights = sum(np.interp(fourths * k / 4, np.arange(len(spectrum)), spectrum) for k in (1, 2, 4))
    period = 4 * size / float(fourths[np.argmax(heights)])
    frames = np.arange(len(onsets))
    cells = frames * PARTS // len(onsets) * PHASES + (frames / period % 1 * PHASES).astype(int)
    folded = np.bincount(cells, onsets, PARTS * PHASES).reshape(PARTS, PHASES)
    folded = gaussian_filter1d(folded, 1.2, axis=1, mode="wrap")
    whole = folded.sum(axis=0)
    rest = scipy.fft.rfft(whole - folded).conj()
    shifts = scipy.fft.irfft(scipy.fft.rfft(folded) * rest).argmax(axis=1)
    drifts_s = np.minimum(shifts, PHASES - shifts) / PHASES * period / FRAME_RATE_HZ
    if np.sum(drifts_s < MOST_DRIFT_S) < PARTS - 1 or whole.max() < 2 * whole.mean():
        return None
    first_s = (int(whole.argmax()) + 0.5) / PHASES * period / FRAME_RATE_HZ + LATENCY_S
    return 60 * FRAME_RATE_HZ / period, first_s
