"""The 68 texture-window features."""

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.frontend.frame_features import FRAME_FEATURES

TEXTURE_FRAMES = 43  # One second of analysis windows.
# "as" is the average, over the track, of the standard deviation within each texture window.
TEXTURE_FEATURES = tuple(
    f"{statistic}_{name}" for statistic in ("aa", "as", "sa", "ss") for name in FRAME_FEATURES
)


def texture_features(frames: FloatArray) -> FloatArray | None:
    """Summarise the sounding frames as TEXTURE_FEATURES, or give None for under a second.

    One window says nothing about change between windows, so its sa and ss are NaN.
    """
    count = len(frames) // TEXTURE_FRAMES
    if count == 0:
        return None
    windows = frames[: count * TEXTURE_FRAMES].reshape(count, TEXTURE_FRAMES, -1)
    within = np.hstack([windows.mean(axis=1), windows.std(axis=1)]).astype(np.float64)
    between = within.std(axis=0) if count > 1 else np.full(within.shape[1], np.nan)
    return np.concatenate([within.mean(axis=0), between])
