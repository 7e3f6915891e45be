"""How varied the chords, the bass and the pitches of a passage are, and how little it repeats."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from collection.ability.playing.command.pitch_roll import PITCH_CLASSES, held, perplexity
from collection.features.arrays import TINY, FloatArray, unit_length
from collection.features.melody.harmony import TRIADS

_BASS, _CHORDS = slice(0, 24), slice(12, 60)  # Semitones of the roll.
_SHORTEST_REPEAT = 6  # Blocks: about a second.


def blocks_of(roll: FloatArray) -> FloatArray:
    """Average over 0.4 s, five times a second. No error of timing shows at that scale."""
    return np.asarray(uniform_filter1d(held(roll), 9, axis=0)[::4].clip(0))


def _chords(blocks: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return each block's chroma above its noise floor, at unit length, and the block's weight."""
    chroma = blocks[:, _CHORDS] @ PITCH_CLASSES[_CHORDS]
    clear = np.maximum(chroma - np.median(chroma, axis=1, keepdims=True), 0)
    return unit_length(clear), np.sqrt(chroma.sum(axis=1))


def chord_variety(blocks: FloatArray) -> float:
    """Estimate how many of the 24 major and minor triads are used."""
    chords, weights = _chords(blocks)
    odds = np.exp(12 * chords @ unit_length(TRIADS).T)
    return float(perplexity(weights / odds.sum(axis=1) @ odds))


def bass_variety(blocks: FloatArray) -> float:
    """Estimate how many of the twelve pitch classes the bass uses."""
    bass = blocks[:, _BASS]
    return float(
        perplexity(np.sqrt(bass.sum(axis=1)) @ unit_length(bass**2) @ PITCH_CLASSES[_BASS])
    )


def pitch_variety(blocks: FloatArray) -> float:
    """Divide the pitches of the passage by those that sound at once. Noise adds to both alike."""
    power = np.square(blocks)
    at_once = np.average(perplexity(power), weights=blocks.sum(axis=1) + TINY)
    return float(perplexity(power.sum(axis=0)) / at_once)


def _best_repeat(rows: FloatArray) -> float:
    """Return the highest correlation of the rows with themselves at a later time."""
    centred, count = rows - rows.mean(axis=0), len(rows)
    products, places = centred @ centred.T, np.arange(count)
    sums = np.bincount(np.abs(places[:, None] - places).ravel(), products.ravel()) / 2
    energy = np.cumsum(np.diag(products))
    lags = places[_SHORTEST_REPEAT : max(_SHORTEST_REPEAT + 1, int(0.6 * count))]
    overlaps = energy[count - lags - 1] * (energy[-1] - energy[lags - 1])
    return float((sums[lags] / np.sqrt(np.abs(overlaps) + TINY)).max())


def invention(blocks: FloatArray) -> float:
    """Measure how little the pitches and chords repeat: near 0 for a riff, and 1 for a solo."""
    repeats = _best_repeat(np.sqrt(blocks)), _best_repeat(_chords(blocks)[0])
    return float(np.clip(1 - np.mean(repeats), 0, 1))
