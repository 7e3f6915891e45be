"""The peaks of the onset strength."""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from collection.features.arrays import FloatArray, IntArray
from collection.features.frontend.short_spectra import FRAME_RATE_HZ

_BACKGROUND_FRAMES = 45  # About a quarter of a second.


def accents(smooth: FloatArray, *, hill_frames: int) -> tuple[IntArray, FloatArray]:
    """Return the frame of each onset, and its height from 0 to 1 beside the tallest near it.

    Only one is taken within `hill_frames`, and none in the first or the last frame.
    """
    rises = np.maximum(smooth - uniform_filter1d(smooth, _BACKGROUND_FRAMES), 0)
    is_top = (rises == maximum_filter1d(rises, hill_frames)) & (rises > 0)
    frames = np.flatnonzero(is_top[1:-1]) + 1
    if not len(frames):
        return frames, np.zeros(0)
    nearby = maximum_filter1d(rises, int(2 * FRAME_RATE_HZ))[frames]
    tallest = np.maximum(nearby, 0.3 * np.percentile(rises[frames], 90))
    return frames, (rises[frames] / tallest).astype(np.float64)
