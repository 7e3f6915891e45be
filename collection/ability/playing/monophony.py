"""Cheap signs of one voice singing or speaking alone, read from the spectral peaks."""

from dataclasses import dataclass

import numpy as np

from collection.ability.playing.partials import partials
from collection.features.arrays import TINY, FloatArray, IntArray
from collection.features.frontend.sound import Sound, shared
from collection.features.kernel import kernel
from collection.features.melody.chroma import tonal_weights

LOWEST_HZ, HIGHEST_HZ = 78.0, 1100.0


@dataclass(frozen=True)
class Texture:
    one_note_share: float  # How much of the partials a single harmonic series explains.
    held_share: float  # How much of the partials lasts a fifth of a second.
    purity: float  # How much of the partials is the strongest one alone.
    bass_share: float  # Of the power, below any voice.


@kernel
def _explained(hz: FloatArray, magnitudes: FloatArray, strongest: IntArray) -> FloatArray:
    """For each frame, the most magnitude that lies on one series through its strongest peak."""
    explained = np.empty(len(hz), np.float32)
    for t in range(len(hz)):
        explained[t] = 0
        for number in range(1, 7):
            pitch = hz[t, strongest[t]] / number
            if not LOWEST_HZ <= pitch <= HIGHEST_HZ:
                continue
            total = 0.0
            for i in range(hz.shape[1]):
                multiple = hz[t, i] / pitch
                slack = min(0.03 * multiple + 0.02, 0.2)
                if multiple > 0.5 and abs(multiple - np.rint(multiple)) < slack:
                    total += magnitudes[t, i]
            # A low enough series explains anything, a chord included.
            explained[t] = max(explained[t], total * (1 - 0.04 * (number - 1)))
    return explained


@shared
def texture(sound: Sound) -> Texture:
    peaks, followed = sound.peaks, partials(sound)
    hz, magnitudes = 440 * np.exp2(peaks.cents[::2] / 1200), peaks.magnitude[::2]
    totals = magnitudes.sum(axis=1) + TINY
    loudness = np.sqrt(totals)
    power = np.square(magnitudes)
    explained = _explained(hz, magnitudes, magnitudes.argmax(axis=1))
    return Texture(
        one_note_share=float(np.average(explained / totals, weights=loudness)),
        held_share=float(followed.held_weight / (tonal_weights(sound).sum() + TINY)),
        purity=float(np.average(magnitudes.max(axis=1) / totals, weights=loudness)),
        bass_share=float(power[hz < LOWEST_HZ].sum() / (power.sum() + TINY)),
    )
