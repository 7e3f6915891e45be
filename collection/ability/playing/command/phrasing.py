"""How varied the lengths of a passage's notes are, and how far their loudness rises and falls."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from collection.ability.playing.command.pitch_roll import perplexity
from collection.features.arrays import FloatArray
from collection.features.frontend.sound import WINDOW_RATE_HZ, Sound

_SHORTEST_S, _LONGEST_S = 0.06, 2.0
_BINS_PER_OCTAVE = 8
_ONE_LENGTH = 2 * np.sqrt(2 * np.pi * np.exp(1))  # The bins that smoothing spreads one over.
_STEP_S, _PHRASE_S = 0.1, 0.8


def rhythm_variety(onsets_s: FloatArray, heights: FloatArray) -> float:
    """Estimate how many lengths of note are used. Lengths within about a fifth count as one."""
    octaves = np.log2(np.diff(onsets_s).clip(_SHORTEST_S, _LONGEST_S) / _SHORTEST_S)
    bins = np.rint(_BINS_PER_OCTAVE * octaves).astype(int)
    counts = np.bincount(bins, np.minimum(heights[1:], heights[:-1]), 44)
    return float(perplexity(gaussian_filter1d(counts, 2)) / _ONE_LENGTH)


def swell_db(sound: Sound, onsets_s: FloatArray) -> float:
    """Return the standard deviation of the notes' level, once it is smoothed over a phrase."""
    windows = np.minimum((onsets_s * WINDOW_RATE_HZ).astype(int) + 2, len(sound.rms) - 1)
    levels = maximum_filter1d(sound.rms[: windows[-1] + 3], 5)[windows] / sound.level
    grid_s = np.arange(onsets_s[0], onsets_s[-1], _STEP_S)
    curve = np.interp(grid_s, onsets_s, 20 * np.log10(levels + 0.03))
    return float(gaussian_filter1d(curve, _PHRASE_S / _STEP_S).std())
