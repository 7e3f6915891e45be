"""Three Gaussians fitted to each running beat histogram by expectation-maximisation."""

import numpy as np

from collection.features.arrays import BoolArray, FloatArray
from collection.features.kernel import kernel
from collection.features.rhythm.histogram import BPMS

MEAN, VARIANCE, SHARE = range(3)
SMALLEST_VARIANCE = 0.25  # A sequenced beat fills a single bin.
SHIFT_BPM = 5.0
PERCEIVED_SHARE = 0.33
_MOST_ROUNDS = 200


def fit_mixtures(histograms: FloatArray) -> FloatArray:
    """Fit three Gaussians to each histogram. An empty histogram gives zeros.

    The result's axes are the histogram; MEAN, VARIANCE and SHARE; and the Gaussian, slowest first.
    """
    fits = np.zeros((len(histograms), 3, 3))
    for histogram, fit in zip(histograms, fits, strict=True):
        filled = np.flatnonzero(histogram)
        if len(filled):
            _fit(BPMS[filled], histogram[filled] / histogram.sum(), fit)
            fit[:] = fit[:, fit[MEAN].argsort()]
    return fits


@kernel
def _fit(bpms: FloatArray, weights: FloatArray, fit: FloatArray) -> None:
    for j in range(3):  # The paper's start: the ends and the centre of the range.
        fit[MEAN, j], fit[VARIANCE, j], fit[SHARE, j] = 50 + 75 * j, 25.0**2, 1 / 3
    belongs, sums = np.empty(3), np.empty((3, 3))
    for _ in range(_MOST_ROUNDS):
        sums[:] = 0
        for i in range(len(bpms)):
            total = 1e-300
            for j in range(3):
                distance = (bpms[i] - fit[MEAN, j]) ** 2 / fit[VARIANCE, j]
                belongs[j] = fit[SHARE, j] * np.exp(-0.5 * distance) / np.sqrt(fit[VARIANCE, j])
                total += belongs[j]
            for j in range(3):
                weight = weights[i] * belongs[j] / total
                sums[0, j] += weight
                sums[1, j] += weight * bpms[i]
                sums[2, j] += weight * bpms[i] ** 2
        has_settled = True
        for j in range(3):
            if sums[0, j] > 1e-12:
                mean = sums[1, j] / sums[0, j]
                variance = max(sums[2, j] / sums[0, j] - mean**2, SMALLEST_VARIANCE)
                if abs(mean - fit[MEAN, j]) >= 0.01 or abs(variance - fit[VARIANCE, j]) >= 1e-4:
                    has_settled = False
                fit[MEAN, j], fit[VARIANCE, j] = mean, variance
            fit[SHARE, j] = sums[0, j]
        if has_settled:
            return


def shifts(fits: FloatArray) -> BoolArray:
    """The paper's change detector: has a mean moved by over SHIFT_BPM since it was last noted?"""
    has_shifted = np.zeros(len(fits), bool)
    noted = None
    for step, fit in enumerate(fits):
        if not fit[SHARE].any():
            continue
        if noted is None:
            noted = fit[MEAN]
        moved = (np.abs(fit[MEAN] - noted) > SHIFT_BPM) & (fit[SHARE] > 0.05)
        has_shifted[step], noted = moved.any(), np.where(moved, fit[MEAN], noted)
    return has_shifted


def perceptual_tempo_bpm(fits: FloatArray) -> float | None:
    """Return the thesis's sense of speed, or None if no histogram has one.

    In each histogram it is the fastest Gaussian that holds a third of the weight. The result is the
    commonest of those.
    """
    picks = np.where(fits[:, SHARE] > PERCEIVED_SHARE, fits[:, MEAN], 0).max(axis=1, initial=0)
    picks = np.sort(picks[picks > 0])
    if not len(picks):
        return None
    ends = np.searchsorted(picks, picks + SHIFT_BPM)
    start = int((ends - np.arange(len(picks))).argmax())
    return float(np.median(picks[start : ends[start]]))
