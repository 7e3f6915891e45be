"""Tells from stored descriptors whether two tracks are worth decoding and comparing."""

import numpy as np
import scipy.fft

from collection.features.arrays import FloatArray, unit_length

LEAST_AGREEMENT, LEAST_FOR_NAMESAKES = 0.2, 0.13
_USUAL_STEPS = 100  # About a minute. A longer match is less likely to be chance.


def chord_changes(chord_outline: FloatArray) -> FloatArray:
    chords = chord_outline.astype(np.float32)
    return unit_length(chords[2:] - chords[:-2])


def agreement(first: FloatArray, second: FloatArray) -> float:
    """Correlate two tracks' `chord_changes` at their best lag, in one key and at one speed.

    The result is scaled so that chance gives about the same at any length.
    """
    size = scipy.fft.next_fast_len(len(first) + len(second), real=True)
    products = scipy.fft.rfft(first, size, axis=0) * scipy.fft.rfft(second, size, axis=0).conj()
    steps = min(len(first), len(second))
    best = scipy.fft.irfft(products.sum(axis=1), size).max() / steps
    return float(best * (steps / _USUAL_STEPS) ** 0.3)
