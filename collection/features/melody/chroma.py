"""Pitch-class profiles, made from the spectral peaks."""

import numpy as np

from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.peaks import PEAK_RATE_HZ
from collection.features.frontend.sound import Sound, shared
from collection.features.kernel import kernel

FINE_BINS = 60  # To the octave, so that no temperament is assumed.

SHORTEST_S = 3.0
LEAST_TONAL = 0.03  # Noise has peaks too, but they hardly clear their surroundings.


@kernel
def fold(places: FloatArray, weights: FloatArray, bins: int) -> FloatArray:
    """Sum each frame's weights on a circle of bins, sharing each between its two nearest bins."""
    folded = np.empty((len(places), bins), np.float32)
    folded[:] = 0
    for t in range(len(places)):
        for i in range(places.shape[1]):
            if weights[t, i] > 0:
                below = int(np.floor(places[t, i]))
                part = places[t, i] - below
                folded[t, below % bins] += weights[t, i] * (1 - part)
                folded[t, (below + 1) % bins] += weights[t, i] * part
    return folded


@shared
def tonal_weights(sound: Sound) -> FloatArray:
    """Weigh each peak by its share of its frame, and by how far it clears the noise."""
    peaks = sound.peaks
    frame_level = np.sqrt(peaks.power)
    usual = np.percentile(frame_level, 75) if len(frame_level) else 0.0
    # Quiet passages count as much as loud ones, but rests do not.
    scale = np.maximum(frame_level, 0.1 * usual + 3 * sound.level + TINY)
    weights: FloatArray = np.clip(peaks.contrast, 1.5, 3.5) - np.float32(1.5)
    weights *= peaks.magnitude
    weights /= 2 * scale[:, None]
    return weights


@shared
def has_pitches(sound: Sound) -> bool:
    """Tell whether the track has enough pitched sound to describe."""
    if sound.sounding_s < SHORTEST_S:
        return False
    clear = tonal_weights(sound)[sound.peaks.contrast > 3.5]
    return float(clear.sum()) > LEAST_TONAL * sound.audible_s * PEAK_RATE_HZ


@shared
def tuning(sound: Sound) -> tuple[float, float]:
    """Return the semitone grid's offset from A = 440 Hz in cents, and its fit from 0 to 1."""
    weights = tonal_weights(sound)
    turns = sound.peaks.cents * np.float32(2 * np.pi / 100)
    x, y = float(np.vdot(weights, np.cos(turns))), float(np.vdot(weights, np.sin(turns)))
    fit = float(np.hypot(x, y) / (weights.sum() + TINY))
    return float(np.arctan2(y, x) * 100 / (2 * np.pi)), fit


@shared
def fine_chroma(sound: Sound) -> FloatArray:
    """Return a chromagram with a row for each frame, and FINE_BINS to the octave from A."""
    return fold(sound.peaks.cents * np.float32(FINE_BINS / 1200), tonal_weights(sound), FINE_BINS)
