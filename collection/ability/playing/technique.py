"""How much the players take on: the variety and the range of their pitches."""

import numpy as np

from collection.ability.playing.entropy import entropy
from collection.features.arrays import chunks
from collection.features.frontend.peaks import PEAK_RATE_HZ
from collection.features.frontend.sound import Sound
from collection.features.melody.chroma import tonal_weights

SECTION = int(20 * PEAK_RATE_HZ)  # So that a long track does not gain by its length.


def fullness_and_range(sound: Sound) -> tuple[float, float] | None:
    """Return how many different pitches sound in a section, and the semitones that they span.

    The first is the perplexity of the partials' pitches, and the span holds 90% of their weight.
    """
    sections, rows = max(1, round(len(sound.peaks.cents) / SECTION)), []
    size = -(-len(sound.peaks.cents) // sections)
    parts = (chunks(values, size=size) for values in (sound.peaks.cents, tonal_weights(sound)))
    for cents, weights in zip(*parts, strict=True):
        pitches = np.rint(cents / 100 + 69).astype(int).clip(0, 127)
        counts = np.bincount(pitches.ravel(), weights.ravel(), 128)
        if counts.any():
            low, high = np.interp((0.05, 0.95), np.cumsum(counts) / counts.sum(), np.arange(128))
            rows.append((np.exp(entropy(counts * 1.0)), high - low, counts.sum()))
    if not rows:
        return None
    fullness, span = np.average(np.array(rows)[:, :2], axis=0, weights=np.array(rows)[:, 2])
    return float(fullness), float(span)
