"""Ridge regressions whose penalty is chosen by a cross-validation within the training set."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from collection.features.arrays import FloatArray, IntArray

FOLDS = 5
PENALTIES = (0.1, 0.3, 1.0, 3.0, 10.0)
RANKS = (2, 3, 4, 6, 8, 12, 16, 24)


@dataclass(frozen=True)
class Linear:
    """Weights with a column for each output, and the outputs for examples that were held out.

    The last row of the weights is the bias. Held-out outputs are what a scale must be fitted to.
    """

    weights: FloatArray
    held_out: FloatArray

    def mixed(self, matrix: FloatArray, offsets: FloatArray | float = 0.0) -> "Linear":
        """Return the model whose outputs are these times a matrix, plus offsets."""
        weights = self.weights @ matrix
        weights[-1] += offsets
        return Linear(weights, self.held_out @ matrix + offsets)

    def standardised(self, rows: np.ndarray) -> "Linear":
        means, spreads = self.held_out[rows].mean(axis=0), self.held_out[rows].std(axis=0)
        return self.mixed(np.diag(1 / spreads), -means / spreads)

    def reduced(self, truth: FloatArray) -> "Linear":
        """Keep the directions in which the outputs vary most, as many as fit the truth best.

        Moods vary in only a few ways, and so a rare one can learn from the others.
        """
        outputs = self.held_out[np.isfinite(truth[:, 0])]
        means = outputs.mean(axis=0)
        axes = np.linalg.svd(outputs - means, full_matrices=False)[2]
        projections = (axes[:rank].T @ axes[:rank] for rank in RANKS)
        models = (self.mixed(matrix, means - means @ matrix) for matrix in projections)
        return min(models, key=lambda model: squared_error(model.held_out, truth))

    @staticmethod
    def joined(parts: Sequence["Linear"]) -> "Linear":
        return Linear(np.hstack([p.weights for p in parts]), np.hstack([p.held_out for p in parts]))


def squared_error(outputs: FloatArray, truth: FloatArray) -> float:
    """Return the mean share of each label's variance that is left unexplained."""
    variances = np.nanvar(truth, axis=0).clip(1e-3)
    return float(np.nanmean((outputs - truth) ** 2 / variances))


def folds_of(groups: Sequence[str], seed: int) -> IntArray:
    """Deal whole groups out, in an order that depends on nothing but their names and the seed."""
    names = sorted(set(groups), key=lambda name: (zlib.crc32(f"{name} {seed}".encode()), name))
    fold = {name: place % FOLDS for place, name in enumerate(names)}
    return np.array([fold[group] for group in groups])


def fit_ridge(
    features: FloatArray, truth: FloatArray, weights: FloatArray, folds: IntArray
) -> Linear:
    """Fit each column of `truth` where it is not NaN, all with the one penalty that does best."""
    design = np.column_stack([features, np.ones(len(features))])
    is_known = np.isfinite(truth)
    fitted = np.zeros((len(PENALTIES), design.shape[1], truth.shape[1]))
    held_out = np.zeros((len(PENALTIES), *truth.shape))
    masks, mask_of = np.unique(is_known, axis=1, return_inverse=True)
    for number, rows in enumerate(masks.T):
        columns = mask_of.ravel() == number
        # One mean for all the folds, or else a fold that is rich in a rare label would score low.
        means = np.average(truth[rows][:, columns], axis=0, weights=weights[rows])
        centred = features - np.average(features[rows], axis=0, weights=weights[rows])
        roots = np.sqrt(weights)[:, None]
        x, y = centred * roots, (truth[:, columns] - means) * roots
        parts = [rows & (folds == fold) for fold in range(FOLDS)]
        grams, products = ([x[p].T @ right[p] for p in parts] for right in (x, y))
        gram, product = sum(grams), sum(products)
        for place, penalty in enumerate(PENALTIES):
            ridge = penalty * np.eye(len(gram))
            slopes = np.linalg.solve(gram + ridge, product)
            fitted[place][:, columns] = np.vstack(
                [slopes, means + (centred - features)[0] @ slopes]
            )
            for fold in range(FOLDS):
                slopes = np.linalg.solve(gram - grams[fold] + ridge, product - products[fold])
                held_out[place][np.ix_(folds == fold, columns)] = (
                    centred[folds == fold] @ slopes + means
                )
    errors = np.nansum(weights[:, None] * (held_out - truth) ** 2, axis=1)
    best = (errors / errors.min(axis=0)).mean(axis=1).argmin()
    return Linear(fitted[best], held_out[best])
