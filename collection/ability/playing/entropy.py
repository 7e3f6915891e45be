"""Rhythm entropy and pitch entropy (Russell), as published and by section."""

from collections.abc import Sequence

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.peaks import PEAK_RATE_HZ

MIN_ONSETS = 8  # Fewer gaps than this give no usable density.
GAP_GRID_S = np.linspace(0, 10, 1000)
PITCH_POINTS = 10_000
LOG_GAP_GRID = np.linspace(np.log(0.02), np.log(10), 600)
SECTION_S = 20


def entropy(weights: FloatArray) -> float:
    """Shannon entropy, in nats, of weights scaled to sum to 1."""
    shares = weights / weights.sum()
    shares = shares[shares > 0]
    return float(-(shares * np.log(shares)).sum())


def scott_density(values: FloatArray, grid: FloatArray, *, narrowest: float) -> FloatArray:
    """A Gaussian kernel density with Scott's bandwidth, sampled on `grid`, up to a factor."""
    bandwidth = max(float(values.std(ddof=1)) * len(values) ** -0.2, narrowest)
    # Values that are all but equal are counted together, which bounds the work for long tracks.
    step = bandwidth / 16
    places, counts = np.unique(np.rint(values / step), return_counts=True)
    distances = ((grid[:, None] - places * step) / bandwidth).astype(np.float32)
    density: FloatArray = np.exp(-0.5 * np.minimum(distances**2, 120)) @ counts.astype(np.float32)
    return density


def gap_density(onsets_s: FloatArray) -> FloatArray | None:
    """Smoothed histogram of the gaps between onsets, on GAP_GRID_S. None for too few onsets."""
    intervals_s = np.diff(onsets_s)
    if len(onsets_s) < MIN_ONSETS or intervals_s.min() > GAP_GRID_S[-1]:
        return None
    # A sequencer's equal gaps would otherwise fall between the points of the grid.
    return scott_density(intervals_s, GAP_GRID_S, narrowest=GAP_GRID_S[1] / 2)


def rhythm_entropy(onsets_s: FloatArray) -> float | None:
    """Entropy, in nats, of the gaps between onsets: lower is steadier.

    Falls as notes get denser, so compare only similar material. None for too few onsets.
    """
    density = gap_density(onsets_s)
    return None if density is None else entropy(density)


def pitch_entropy(spectrum: FloatArray) -> float | None:
    """Entropy, in nats, of a whole track's spectrum in dB over log frequency. None for silence.

    As published, it is taken of the negative dB values, so it spans only about 9.19 to 9.21.
    """
    if not spectrum.any():
        return None
    decibels = 20 * np.log10(np.maximum(spectrum / spectrum.sum(), 1e-15))
    nyquist_hz = RATE_HZ / 2
    frequencies_hz = np.geomspace(1, nyquist_hz, PITCH_POINTS)
    return entropy(np.interp(frequencies_hz, np.linspace(0, nyquist_hz, len(spectrum)), decibels))


def log_gap_entropy(onsets_s: FloatArray) -> float | None:
    """Entropy, in nats, of the logarithms of the gaps, which is the same at every tempo."""
    intervals_s = np.diff(onsets_s)
    intervals_s = intervals_s[(intervals_s > 0) & (intervals_s < GAP_GRID_S[-1])]
    if len(intervals_s) < MIN_ONSETS - 1:
        return None
    return entropy(scott_density(np.log(intervals_s), LOG_GAP_GRID, narrowest=0.01))


def section_rhythm_entropy(onsets_s: FloatArray, edges_s: Sequence[float]) -> float | None:
    """The mean `log_gap_entropy` between changes of rhythm, which therefore cost nothing."""
    sections = np.split(onsets_s, np.searchsorted(onsets_s, edges_s))
    entropies = [
        (e, len(section)) for section in sections if (e := log_gap_entropy(section)) is not None
    ]
    return (
        float(np.average([e for e, _ in entropies], weights=[n for _, n in entropies]))
        if entropies
        else None
    )


def section_pitch_entropy(chroma: FloatArray) -> float | None:
    """The mean entropy of the pitch classes of each SECTION_S, so a new key costs little."""
    count = max(1, round(len(chroma) / PEAK_RATE_HZ / SECTION_S))
    sums = [part.sum(axis=0) for part in np.array_split(chroma, count) if part.any()]
    if not sums:
        return None
    return float(np.average(list(map(entropy, sums)), weights=np.sum(sums, axis=1)))
