"""Fits a score's weights to ratings, and tests whether chance would have done as well."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from collection.features.arrays import TINY, FloatArray, unit_length

FEWEST_TRACKS = 12
LEAST_GAIN = 0.02
# Two scores are tested at once, so noise passes either test at most one time in twenty.
SIGNIFICANCE = 0.025
PERMUTATIONS = 199
PULL = 4.0  # Towards the prior weights. It weighs about as much as sixteen rated tracks.
_FOLDS = 10


@dataclass(frozen=True)
class Fit:
    weights: tuple[float, ...]
    before: float  # Pearson's correlation with the prior weights.
    after: float  # The same with fitted ones, each track being left out of its own fit.
    p_value: float  # How often the same ratings do as well when they are shuffled.

    @property
    def is_convincing(self) -> bool:
        return self.p_value <= SIGNIFICANCE and self.after > max(0, self.before + LEAST_GAIN)


def _fit_weights(terms: FloatArray, ratings: FloatArray, prior: FloatArray) -> FloatArray:
    """Fit a row of weights that sum to 1 to each row of ratings, by ridge regression.

    No weight is negative, so a worse measure never makes a better score.
    """
    centred = terms - terms.mean(axis=0)
    standard = ratings / (ratings.std(axis=1, keepdims=True) + TINY)
    # The normal equations are as small for ten thousand tracks as for twelve.
    root = cholesky(centred.T @ centred + PULL**2 * np.eye(len(prior)))
    targets = solve_triangular(root, (standard @ centred + PULL**2 * prior).T, trans="T")
    weights = np.array([nnls(root, target)[0] for target in targets.T])
    totals = weights.sum(axis=1, keepdims=True)
    return np.where(totals > 0, weights / (totals + TINY), prior)


def _held_out_sums(terms: FloatArray, ratings: FloatArray, prior: FloatArray) -> FloatArray:
    """Sum each track's terms by weights that were fitted without it, for each row of ratings."""
    folds = np.random.default_rng(0).permutation(len(terms)) % _FOLDS
    sums, centred = np.zeros(ratings.shape), terms - terms.mean(axis=0)
    for is_out in (folds == fold for fold in range(_FOLDS)):
        weights = _fit_weights(terms[~is_out], ratings[:, ~is_out], prior)
        sums[:, is_out] = weights @ centred[is_out].T
    return sums


def _correlations(sums: FloatArray, ratings: FloatArray) -> FloatArray:
    first, second = (unit_length(x - x.mean(axis=-1, keepdims=True)) for x in (sums, ratings))
    return np.asarray((first * second).sum(axis=-1))


def calibrate(terms: FloatArray, ratings: FloatArray, prior: Sequence[float]) -> Fit:
    """Fit and cross-validate the ratings, and do the same to shuffled copies of them."""
    shares, shuffler = np.array(prior) / sum(prior), np.random.default_rng(1)
    rows = np.array([ratings, *(shuffler.permutation(ratings) for _ in range(PERMUTATIONS))])
    agreements = _correlations(_held_out_sums(terms, rows, shares), rows)
    return Fit(
        weights=tuple(_fit_weights(terms, rows[:1], shares)[0].tolist()),
        before=float(_correlations(terms @ shares, ratings)),
        after=float(agreements[0]),
        p_value=float(np.mean(agreements >= agreements[0] - TINY)),
    )
