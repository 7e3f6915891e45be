"""How a track sounds, as far as that decides what its playing is compared with.

Nothing here rests on how steady the playing is, or sloppiness would pass for rubato.
"""

import numpy as np

from collection.ability.playing.monophony import texture
from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.sound import Sound
from collection.features.melody.chroma import tonal_weights
from collection.features.rhythm.onset_strength import register_onsets

_LOW_CENTS, _HIGH_CENTS = -2700, 2400  # About 90 and 1,800 Hz.
_EVERY = 3  # Frames overlap by three quarters, so few are needed for a mean.


def sonority(sound: Sound) -> FloatArray:
    """Return nine values, none of them negative.

    They are the force of the attacks in four registers; how far the partials clear the noise; the
    shares of them that are low, high and held; and the weight of a frame's partials.
    """
    peaks, frames = sound.peaks, slice(None, None, _EVERY)
    weights = peaks.magnitude[frames] / (np.sqrt(peaks.power[frames, None]) + 3 * sound.level)
    cents = peaks.cents[frames]
    traits = (peaks.contrast[frames], cents < _LOW_CENTS, cents > _HIGH_CENTS)
    means = [(weights * trait).sum() / (weights.sum() + TINY) for trait in traits]
    tonal = tonal_weights(sound)[frames].sum() / len(weights)
    values = [*register_onsets(sound).std(axis=1), *means, texture(sound).held_share, tonal]
    return np.array(values, np.float32)
