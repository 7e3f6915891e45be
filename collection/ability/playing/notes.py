"""The onsets of notes, each with the length of the beat that is being played at the time."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from collection.features.arrays import FloatArray, IntArray
from collection.features.frontend.short_spectra import FRAME_RATE_HZ
from collection.features.frontend.sound import Sound, shared
from collection.features.rhythm.accents import accents
from collection.features.rhythm.autocorrelation import peak_offset
from collection.features.rhythm.onset_strength import onset_strength
from collection.features.rhythm.tempo import GRID_BPM, comb
from collection.features.rhythm.tempogram import WHOLE, WINDOW, WINDOW_HOP_S, tempogram

FAINTEST = 0.1  # Of the tallest onset nearby.
CONTEXT_WINDOWS = 11  # About half a minute decides between the levels of the metre.
_TAPPABLE = (GRID_BPM > 55) & (GRID_BPM < 180)


@dataclass(frozen=True)
class Notes:
    times_s: FloatArray
    heights: FloatArray  # From 0 to 1.
    beats_s: FloatArray  # The length of a beat around each.


def nearest(times_s: FloatArray, wanted_s: FloatArray) -> IntArray:
    later = np.searchsorted(times_s, wanted_s).clip(1, len(times_s) - 1)
    places: IntArray = later - (wanted_s - times_s[later - 1] < times_s[later] - wanted_s)
    return places


@shared
def notes(sound: Sound) -> Notes:
    smooth = gaussian_filter1d(onset_strength(sound), 1.0)
    frames, heights = accents(smooth, hill_frames=9)
    if not len(frames):
        return Notes(*np.zeros((3, 0)))
    frames, heights = frames[heights > FAINTEST], heights[heights > FAINTEST]
    offsets = peak_offset(smooth[frames - 1], smooth[frames], smooth[frames + 1])
    times_s = (frames + offsets) / FRAME_RATE_HZ
    match = comb(tempogram(sound)[:, WHOLE])[:, _TAPPABLE]
    match += uniform_filter1d(match, CONTEXT_WINDOWS, axis=0)
    windows = np.rint((times_s - WINDOW / FRAME_RATE_HZ / 2) / WINDOW_HOP_S).astype(int)
    beats_s = 60 / GRID_BPM[_TAPPABLE][match.argmax(axis=1)]
    return Notes(times_s, heights, beats_s[windows.clip(0, len(match) - 1)])
