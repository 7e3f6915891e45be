"""A logistic regression over several sets of very different sizes."""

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
