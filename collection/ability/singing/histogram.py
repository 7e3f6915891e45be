"""The seven measures of a singer's pitch histogram (Gupta, Li and Wang)."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from collection.features.arrays import TINY, FloatArray, IntArray

BINS = 120
BIN_CENTS = 1200 / BINS
GAUSSIANS = 150
NOTES = 12
_CENTRES = (np.arange(BINS) + 0.5) * BIN_CENTS - 600
_FINE = np.arange(-600.0, 600)


@dataclass(frozen=True)
class HistogramMeasures:
    kurtosis: float
    skew: float
    peak_bandwidth: float
    peak_concentration_110: float
    peak_concentration_50: float
    kmeans_distance: float
    binning_distance: float


def wrapped(cents: FloatArray) -> FloatArray:
    """Wrap pitches onto one octave, from -600 to 600 cents."""
    return np.asarray(cents - 1200 * np.floor(cents / 1200 + 0.5))


def pitch_histogram(cents: FloatArray) -> FloatArray:
    """The share of frames in each of BINS, around the singer's median pitch."""
    counts = np.histogram(wrapped(cents - np.median(cents)), BINS, (-600, 600))[0]
    return np.asarray(counts / len(cents))


def _gaussians(at: FloatArray, means: FloatArray, variances: FloatArray) -> FloatArray:
    distances = np.minimum(wrapped(at[:, None] - means) ** 2 / variances, 100)
    return np.asarray(np.exp(-0.5 * distances) / np.sqrt(variances))


def mixture_density(histogram: FloatArray) -> FloatArray:
    """GAUSSIANS fitted round the circle by expectation-maximisation, sampled at every cent."""
    means = np.interp((np.arange(GAUSSIANS) + 0.5) / GAUSSIANS, np.cumsum(histogram), _CENTRES + 5)
    variances, shares = np.full(GAUSSIANS, 400.0), np.full(GAUSSIANS, 1 / GAUSSIANS)
    for _ in range(30):
        belongs = _gaussians(_CENTRES, means, variances) * shares
        belongs *= (histogram / belongs.sum(axis=1))[:, None]
        shares = belongs.sum(axis=0) + TINY
        means = means + (belongs * wrapped(_CENTRES[:, None] - means)).sum(axis=0) / shares
        spread = (belongs * wrapped(_CENTRES[:, None] - means) ** 2).sum(axis=0) / shares
        variances = np.maximum(spread, BIN_CENTS**2)
    return np.asarray(_gaussians(_FINE, means, variances) @ shares)


def _peaks(density: FloatArray) -> IntArray:
    """The cents that are the highest within a quarter tone, leaving out mere ripples."""
    is_top = density == maximum_filter1d(density, 101, mode="wrap")
    return np.flatnonzero(is_top & (density > 0.02 * density.max()))


def _half_width(density: FloatArray, peak: int) -> float:
    around = np.roll(density, -peak) < density[peak] / np.sqrt(2)
    return float(around.argmax() + around[::-1].argmax()) / 2 if around.any() else 600.0


def _concentration(histogram: FloatArray, peaks: IntArray, bins: int) -> float:
    near = (peaks[:, None] // int(BIN_CENTS) + np.arange(-bins, bins + 1)) % BINS
    return float(histogram[np.unique(near)].sum())


def _distance(histogram: FloatArray, centres: FloatArray, rounds: int) -> float:
    """The mean squared distance to the centroids, after some rounds of k-means on the circle."""
    for _ in range(rounds):
        offsets = wrapped(_CENTRES[:, None] - centres)
        weights = np.eye(NOTES)[np.abs(offsets).argmin(axis=1)] * histogram[:, None]
        moves = (weights * offsets).sum(axis=0) / (weights.sum(axis=0) + TINY)
        centres = centres + moves
    return float((weights * (offsets - moves) ** 2).sum())


def histogram_measures(histogram: FloatArray) -> HistogramMeasures:
    deviations = _CENTRES - histogram @ _CENTRES
    standard = deviations / np.sqrt(histogram @ deviations**2 + TINY)
    density = mixture_density(histogram)
    peaks = _peaks(density)
    semitones = np.arange(NOTES) * 100.0
    starts = [semitones + shift for shift in (0, 25, 50, 75)]
    starts.append(np.interp((np.arange(NOTES) + 0.5) / NOTES, np.cumsum(histogram), _CENTRES))
    return HistogramMeasures(
        kurtosis=float(histogram @ standard**4),
        skew=float(histogram @ standard**3),
        peak_bandwidth=sum(_half_width(density, p) ** 2 for p in peaks) / len(peaks) ** 2,
        peak_concentration_110=_concentration(histogram, peaks, 5),
        peak_concentration_50=_concentration(histogram, peaks, 2),
        kmeans_distance=min(_distance(histogram, start, 15) for start in starts),
        binning_distance=_distance(histogram, semitones, 1),
    )
