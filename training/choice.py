"""Fits the weights by which one of several candidates is chosen: a conditional logit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from collection.features.arrays import BoolArray, FloatArray

FOLDS = 10


@dataclass(frozen=True, eq=False)
class Choice:
    """One case, with a row of cues and a truth for each of its candidates."""

    cues: FloatArray
    is_right: BoolArray
    importance: float
    group: str  # The genre or player, which is held out as a whole.


def fit_choice(cases: Sequence[Choice], penalty: float) -> FloatArray:
    widest = max(len(case.cues) for case in cases)
    padded = np.array([np.pad(case.cues, ((0, widest - len(case.cues)), (0, 0))) for case in cases])
    absent = np.array([-99.0 * (np.arange(widest) >= len(case.cues)) for case in cases])
    rights = (case.is_right for case in cases)
    truth = np.array([np.pad(y / max(y.sum(), 1), (0, widest - len(y))) for y in rights])
    importance = np.array([case.importance for case in cases]) * truth.sum(axis=1)

    def loss(weights: FloatArray) -> tuple[float, FloatArray]:
        logs = padded @ weights + absent
        logs -= logsumexp(logs, axis=1, keepdims=True)
        slope = np.einsum("i,ij,ijk->k", importance, np.exp(logs) - truth, padded)
        value = penalty * weights @ weights - importance @ (truth * logs).sum(axis=1)
        return value, slope + 2 * penalty * weights

    return np.asarray(minimize(loss, np.zeros(padded.shape[2]), jac=True).x)


def cross_validated(cases: Sequence[Choice], penalty: float) -> list[int]:
    """Return each case's choice, by weights that were fitted without its group."""
    folds = np.unique([case.group for case in cases], return_inverse=True)[1] % FOLDS
    weights = {
        fold: fit_choice([cases[i] for i in np.flatnonzero(folds != fold)], penalty)
        for fold in set(folds)
    }
    return [
        int((case.cues @ weights[fold]).argmax()) for case, fold in zip(cases, folds, strict=True)
    ]
