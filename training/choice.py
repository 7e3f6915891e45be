"""Fits the weights by which one of several candidates is chosen: a conditional logit."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp


def fit_choice(cues, is_right, importance, penalty):
    """For each case: a row of cues and a truth for each candidate, and how much it counts."""
    widest = max(map(len, cues))
    padded = np.array([np.pad(case, ((0, widest - len(case)), (0, 0))) for case in cues])
    absent = np.array([-99.0 * (np.arange(widest) >= len(case)) for case in cues])
    truth = np.array([np.pad(y / max(y.sum(), 1), (0, widest - len(y))) for y in is_right])
    importance = importance * truth.sum(axis=1)

    def loss(weights):
        logs = padded @ weights + absent
        logs -= logsumexp(logs, axis=1, keepdims=True)
        slope = np.einsum("i,ij,ijk->k", importance, np.exp(logs) - truth, padded)
        value = penalty * weights @ weights - importance @ (truth * logs).sum(axis=1)
        return value, slope + 2 * penalty * weights

    return minimize(loss, np.zeros(padded.shape[2]), jac=True).x


def cross_validated(cues, is_right, importance, penalty, folds):
    """Each case's choice, by weights fitted without its fold."""
    chosen = np.zeros(len(cues), int)
    for fold in set(folds):
        rest = np.flatnonzero(folds != fold)
        weights = fit_choice(
            [cues[i] for i in rest], [is_right[i] for i in rest], importance[rest], penalty
        )
        for i in np.flatnonzero(folds == fold):
            chosen[i] = (cues[i] @ weights).argmax()
    return chosen
