"""Moves audio in time, by two methods whose side effects are unlike each other's."""

import numpy as np
import soxr
from numpy.random import Generator
from scipy.signal import butter, sosfiltfilt

from collection.features.arrays import FloatArray, IntArray
from collection.features.frontend.framing import RATE_HZ
from collection.features.kernel import kernel

_REACH = 96  # Samples by which a grain may move to match the one before it: about 4 ms.
_FADE = 220


@kernel
def _overlap_add(samples: FloatArray, centres: IntArray, window: FloatArray) -> FloatArray:
    size, hop = len(window), len(window) // 2
    out = np.zeros((len(centres) + 1) * hop, np.float32)
    start = centres[0] - hop
    for grain in range(len(centres)):
        expected, best, chosen = samples[start + hop : start + size], -np.inf, 0
        for candidate in range(centres[grain] - hop - _REACH, centres[grain] - hop + _REACH + 1):
            offered, match, power = (
                samples[candidate : candidate + hop],
                np.float32(0),
                np.float32(1e-9),
            )
            for i in range(hop):
                match += expected[i] * offered[i]
                power += offered[i] * offered[i]
            if match / np.sqrt(power) > best:
                best, chosen = match / np.sqrt(power), candidate
        start = chosen
        out[grain * hop : grain * hop + size] += samples[start : start + size] * window
    return out[hop:]


def stretched(
    samples: FloatArray, before_s: FloatArray, after_s: FloatArray, *, size: int = 768
) -> FloatArray:
    """Follow a piecewise linear map of times by WSOLA (Verhelst and Roelands)."""
    length_s = float(np.interp(len(samples) / RATE_HZ, before_s, after_s))
    sources_s = np.interp(np.arange(0, length_s, size / 2 / RATE_HZ), after_s, before_s)
    centres = np.rint(sources_s * RATE_HZ).astype(np.int64).clip(0, len(samples)) + 2 * size
    window = np.hanning(size + 1)[:-1].astype(np.float32)
    return _overlap_add(np.pad(samples.astype(np.float32), 2 * size), centres, window)


def spliced(samples: FloatArray, cuts_s: FloatArray, delays_s: FloatArray) -> FloatArray:
    """Move what follows each cut by its delay, so that no attack is stretched.

    A gap is filled by playing the end of the slice before it backwards.
    """
    cuts = np.r_[0, (cuts_s * RATE_HZ).astype(int), len(samples)]
    places = np.maximum.accumulate(cuts + (np.r_[0, delays_s, delays_s[-1]] * RATE_HZ).astype(int))
    out = np.zeros(places[-1] + _FADE, np.float32)
    fade = np.sin(np.linspace(0, np.pi / 2, _FADE))
    for start, end, place, length in zip(cuts, cuts[1:], places, np.diff(places), strict=False):
        if end > start and length > 0:
            piece = samples[start:end]
            filled = np.pad(piece, (0, max(0, length + _FADE - len(piece))), "reflect")
            filled = filled[: length + _FADE].copy()
            filled[:_FADE] *= fade
            filled[-_FADE:] *= fade[::-1]
            out[place : place + len(filled)] += filled
    return out


def retuned(samples: FloatArray, knots_s: FloatArray, cents: FloatArray) -> FloatArray:
    """Bend the pitch along a curve, and leave the timing as it was."""
    times_s = np.arange(0, len(samples) / RATE_HZ + 0.01, 0.005)
    # Stretching by the ratio of the pitches and then playing faster by it restores the times.
    longer_s = np.append(0, np.cumsum(0.005 * np.exp2(np.interp(times_s, knots_s, cents) / 1200)))
    longer = soxr.resample(stretched(samples, times_s, longer_s[:-1]), 1, 2, "LQ")
    places = np.interp(np.arange(len(samples)) / RATE_HZ, times_s, longer_s[:-1]) * 2 * RATE_HZ
    return np.interp(places, np.arange(len(longer)), longer).astype(np.float32)


def bands_of(samples: FloatArray, chance: Generator) -> list[FloatArray]:
    """Divide the spectrum in three at random places, which stands in for dividing the players."""
    edges_hz = chance.uniform(150, 400), chance.uniform(900, 3500)
    low, lower = (
        sosfiltfilt(butter(4, hz, fs=RATE_HZ, output="sos"), samples).astype(np.float32)
        for hz in edges_hz
    )
    return [low, lower - low, samples - lower]
