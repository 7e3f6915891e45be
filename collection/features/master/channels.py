"""How the first two channels relate, which tells a reversed one, a silent one and dual mono."""

import math
from typing import Any

import numpy as np
import scipy.fft

from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.snippets import Snippets

LOWEST_HZ, BASS_HZ, HIGHEST_HZ = 30, 150, 8000
REVERSED = -0.7  # A block whose channels correlate less than this cancels in mono.
_SIZE = 2048
_WINDOW = np.hanning(_SIZE).astype(np.float32)


def _decibels(power: float, reference: float) -> float:
    return 10 * math.log10(max(power, 0) / reference + TINY)


def correlations_by_band(snippets: Snippets) -> dict[str, float]:
    """Correlate the channels in the bass, and on average over all moments and octaves.

    In the average no loud, diffuse partial outweighs the many faint ones that share a place.
    """
    frequencies_hz = np.arange(_SIZE // 2 + 1) * snippets.rate_hz / _SIZE
    band = slice(*np.searchsorted(frequencies_hz, [LOWEST_HZ, HIGHEST_HZ]))
    frequencies_hz = frequencies_hz[band]
    if not snippets.kept or not len(frequencies_hz):
        return {}
    frames = np.array([snippet.samples[:, :_SIZE] for snippet in snippets.kept]) * _WINDOW
    left, right = scipy.fft.rfft(frames)[:, :, band].swapaxes(0, 1)
    products = 2 * (left * right.conj()).real
    powers = (left * left.conj() + right * right.conj()).real + TINY
    is_bass = frequencies_hz <= max(BASS_HZ, frequencies_hz[0])
    by_bin = (products / powers).mean(axis=0)
    return {
        "bass_correlation": float(products[:, is_bass].sum() / powers[:, is_bass].sum()),
        "octave_correlation": float(np.average(by_bin, weights=1 / frequencies_hz)),
    }


def measures(blocks: FloatArray, snippets: Snippets) -> dict[str, Any]:
    """`blocks` has the rows of `Meters.stereo`."""
    starts_s, lengths_s, lefts, rights, products = blocks.T
    left, right, product = lefts.sum(), rights.sum(), products.sum()
    if left + right < TINY:
        return {}
    # Against the mean of both powers, a channel that is all but silent cancels nothing.
    is_reversed = 2 * products < REVERSED * (lefts + rights) - TINY
    return correlations_by_band(snippets) | {
        "correlation": 2 * product / (left + right),
        "reversed_s": lengths_s[is_reversed].sum(),
        "reversed_at_s": starts_s[is_reversed.argmax() if is_reversed.any() else products.argmin()],
        "difference_db": _decibels(left + right - 2 * product, left + right),
        "balance_db": _decibels(left, left + right) - _decibels(right, left + right),
    }
