"""The principal axes of a sample."""

import numpy as np
import scipy.linalg

from collection.features.arrays import FloatArray

_FAINTEST = 1e-10  # An axis with less than this share of the first one's variance is rounding.


def principal_axes(centred: FloatArray, count: int) -> FloatArray:
    """Return up to so many axes as rows of length 1, with that of the most variance first.

    The eigenvectors are taken on the matrix's shorter side.
    """
    is_wide = centred.shape[1] > len(centred)
    short = np.asarray(centred if is_wide else centred.T, np.float64)
    wanted = max(0, len(short) - count), len(short) - 1
    variances, vectors = scipy.linalg.eigh(short @ short.T, subset_by_index=wanted)
    rows = vectors.T[variances > _FAINTEST * variances[-1]][::-1]
    if is_wide:
        rows = rows @ short
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    # An eigenvector's sign is arbitrary, so its largest value is made positive.
    largest = np.take_along_axis(rows, np.abs(rows).argmax(axis=1, keepdims=True), axis=1)
    return np.asarray(rows * np.sign(largest), centred.dtype)
