"""A rough piano roll, made from the spectral peaks, and the instants at which pitches enter it."""

import numpy as np

from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.sound import Sound
from collection.features.melody.chroma import tonal_weights, tuning

SEMITONES = 76  # From A1 up to the highest peaks.
_A4 = 36
PITCH_CLASSES = np.eye(12, dtype=np.float32)[np.arange(SEMITONES) % 12]


def pitch_roll(sound: Sound, frames: slice) -> FloatArray:
    """Return the weight of each semitone in some frames, by the track's own tuning."""
    semitones = np.rint((sound.peaks.cents[frames] - tuning(sound)[0]) / 100 + _A4).astype(int)
    cells = semitones.clip(0, SEMITONES - 1) + SEMITONES * np.arange(len(semitones))[:, None]
    sums = np.bincount(cells.ravel(), tonal_weights(sound)[frames].ravel(), SEMITONES * len(cells))
    return sums.reshape(-1, SEMITONES).astype(np.float32)


def held(roll: FloatArray) -> FloatArray:
    """Keep what lasts for two frames, which drums and noise seldom do."""
    return np.asarray(np.minimum(roll[1:], roll[:-1]))


def entries(roll: FloatArray) -> FloatArray:
    """Return how far each held pitch rises above what sounded there just before."""
    return np.asarray(np.maximum(held(roll)[3:] - np.maximum(roll[:-4], roll[1:-3]), 0))


def perplexity(weights: FloatArray) -> FloatArray:
    """Count the equally common choices that would be as varied as those along the last axis."""
    shares = weights / (weights.sum(axis=-1, keepdims=True) + TINY)
    return np.asarray(np.exp(-(shares * np.log(shares + TINY)).sum(axis=-1)))
