"""Logistic regressions: over several sets of very different sizes, and to uncertain labels."""

from collections import Counter

import numpy as np
from sklearn.linear_model import LogisticRegression

from collection.features.arrays import BoolArray, FloatArray


def fit_logistic(
    inputs: FloatArray, truth: BoolArray, sets: np.ndarray, odds: float, penalty: float = 1.0
) -> FloatArray:
    """Fit so that no large set drowns a small one, and the two classes have these prior odds."""
    keys = list(zip(sets, truth, strict=True))
    counts = Counter(keys)
    weights = np.array([counts[key] ** -0.5 for key in keys])
    weights[truth] *= odds * weights[~truth].sum() / weights[truth].sum()
    fitted = LogisticRegression(C=1 / penalty, max_iter=500).fit(
        inputs, truth, weights / weights.mean()
    )
    return np.append(fitted.coef_[0], fitted.intercept_)


def fit_to_shares(
    inputs: FloatArray, shares: FloatArray, weights: FloatArray, penalty: float
) -> FloatArray:
    """Fit to labels that may lie between 0 and 1. The last weight is the bias."""
    both_ways = np.append(weights * shares, weights * (1 - shares))
    kept = both_ways > 0
    truth = np.repeat([True, False], len(inputs))
    fitted = LogisticRegression(C=1 / penalty, max_iter=1000).fit(
        np.vstack([inputs, inputs])[kept], truth[kept], both_ways[kept]
    )
    return np.append(fitted.coef_[0], fitted.intercept_)
