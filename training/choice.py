"""Fits the weights by which one of several candidates is chosen: a conditional logit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from collection.features.arrays import BoolArray, FloatArray

FOLDS = 10


@dataclass(frozen=True, eq=False)
class Choice:
    """One case, with a row of cues and a truth for each of its candidates."""

    cues: FloatArray
    is_right: BoolArray
    importance: float
    group: str  # The genre or player, which is held out as a whole.


def fit_choice(cases: Sequence[Choice], penalty: float | FloatArray) -> FloatArray:
    """Make a right choice likely. Where several may be right, any one of them will do."""
    cases = [case for case in cases if case.is_right.any()]
    widest = max(len(case.cues) for case in cases)
    padded = np.array([np.pad(case.cues, ((0, widest - len(case.cues)), (0, 0))) for case in cases])
    absent = np.array([-99.0 * (np.arange(widest) >= len(case.cues)) for case in cases])
    wrong = np.array([-99.0 * ~np.pad(c.is_right, (0, widest - len(c.cues))) for c in cases])
    importance = np.array([case.importance for case in cases])

    def loss(weights: FloatArray) -> tuple[float, FloatArray]:
        of_all = padded @ weights + absent
        of_right = of_all + wrong
        surprise = logsumexp(of_all, axis=1) - logsumexp(of_right, axis=1)
        excess = importance[:, None] * (softmax(of_all, axis=1) - softmax(of_right, axis=1))
        value = (penalty * weights) @ weights + importance @ surprise
        return value, np.tensordot(excess, padded) + 2 * penalty * weights

    return np.asarray(minimize(loss, np.zeros(padded.shape[2]), jac=True, method="L-BFGS-B").x)


def cross_validated(cases: Sequence[Choice], penalty: float | FloatArray) -> list[int]:
    """Return each case's choice, by weights that were fitted without its group."""
    folds = np.unique([case.group for case in cases], return_inverse=True)[1] % FOLDS
    weights = {
        fold: fit_choice([cases[i] for i in np.flatnonzero(folds != fold)], penalty)
        for fold in set(folds)
    }
    return [
        int((case.cues @ weights[fold]).argmax()) for case, fold in zip(cases, folds, strict=True)
    ]
