"""The harmony descriptors of a track."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
from scipy.ndimage import uniform_filter1d

from collection.features.arrays import TINY, FloatArray, ramp, unit_length
from collection.features.frontend.sound import Sound
from collection.features.melody.chroma import has_pitches, tuning
from collection.features.melody.key import KEYS, key_chances, treble_chroma
from collection.features.melody.patterns import HALF_SECOND

LOOSEST_GRID = 0.05  # Below this there is no semitone grid to speak of.
TRIADS = np.array(
    [np.roll(np.isin(range(12), (0, third, 7)), root) for third in (4, 3) for root in range(12)],
    np.float32,
)


@dataclass(frozen=True)
class Harmony:
    musical_key: str | None = None
    mode: str | None = None
    key_confidence: float | None = None
    tuning_cents: float | None = None
    pitch_classes: FloatArray | None = None
    harmony_vector: FloatArray | None = None


def harmony_vector(chroma: FloatArray) -> FloatArray:
    """The scale, the intervals within chords, and the changes between triads, in any key."""
    means = np.maximum(uniform_filter1d(chroma, HALF_SECOND, axis=0)[:: HALF_SECOND // 2], 0)
    scale = np.abs(scipy.fft.rfft(means.sum(axis=0)))
    chords = np.abs(scipy.fft.rfft(means, axis=1)).sum(axis=0)
    odds = np.exp(10 * unit_length(np.sqrt(means)) @ TRIADS.T)
    triads = odds / odds.sum(axis=1, keepdims=True) * means.max(axis=1, keepdims=True)
    pairs = (triads[:-4].T @ triads[4:]).reshape(2, 12, 2, 12)
    # By the quality of the first triad, that of the second, and the step between their roots.
    changes = np.sum([np.roll(pairs[:, root], -root, axis=-1) for root in range(12)], axis=0)
    parts = [part[1:] / (part[0] + TINY) for part in (scale, chords)]
    return np.concatenate([*parts, unit_length(np.sqrt(changes.ravel()))])


def describe_harmony(sound: Sound) -> Harmony:
    if not has_pitches(sound):
        return Harmony()
    offset_cents, fit = tuning(sound)
    chroma, chances = treble_chroma(sound), key_chances(sound)
    key = KEYS[int(chances.argmax())] if fit >= LOOSEST_GRID else None
    return Harmony(
        musical_key=key,
        mode=key and key.split()[1],
        key_confidence=float(chances.max()) * ramp(fit, 0, 0.2) if key else None,
        tuning_cents=offset_cents if key else None,
        pitch_classes=unit_length(chroma.sum(axis=0)),
        harmony_vector=harmony_vector(chroma),
    )
