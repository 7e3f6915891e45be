"""Fits a score's weights to ratings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from collection.features.arrays import TINY, FloatArray

FEWEST_TRACKS = 12
LEAST_GAIN = 0.02
PULL = 4.0  # Towards the prior weights. It weighs about as much as sixteen rated tracks.
_FOLDS, _REPEATS = 10, 5


@dataclass(frozen=True)
class Fit:
    weights: tuple[float, ...]
    before: float  # Pearson's correlation with the prior weights.
    after: float  # The same with fitted ones, each track being left out of its own fit.


def fit_weights(terms: FloatArray, ratings: FloatArray, prior: Sequence[float]) -> FloatArray:
    """Weights that sum to 1. None is negative: a worse measure never makes a better score."""
    start = np.array(prior) / sum(prior)
    standard = (ratings - ratings.mean()) / (ratings.std() + TINY)
    design = np.vstack([terms - terms.mean(axis=0), PULL * np.eye(len(start))])
    weights: FloatArray = nnls(design, np.append(standard, PULL * start))[0]
    return weights / float(weights.sum()) if weights.any() else start


def held_out(terms: FloatArray, ratings: FloatArray, prior: Sequence[float]) -> FloatArray:
    """Each track's weighted sum, by weights that were fitted without it."""
    sums, shuffler = np.zeros(len(ratings)), np.random.default_rng(0)
    centred = terms - terms.mean(axis=0)
    for _ in range(_REPEATS):
        folds = shuffler.permutation(len(ratings)) % _FOLDS
        for fold in range(_FOLDS):
            out = folds == fold
            sums[out] += centred[out] @ fit_weights(terms[~out], ratings[~out], prior)
    return sums / _REPEATS


def calibrate(terms: FloatArray, ratings: FloatArray, prior: Sequence[float]) -> Fit:
    def agreement(sums: FloatArray) -> float:
        return float(np.corrcoef(sums, ratings)[0, 1]) if sums.std() and ratings.std() else 0.0

    return Fit(
        tuple(fit_weights(terms, ratings, prior).tolist()),
        agreement(terms @ np.array(prior)),
        agreement(held_out(terms, ratings, prior)),
    )
