"""Fits the space in which tracks are compared, and chooses its shape within the training set."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from sklearn.cluster import KMeans

from collection.features.arrays import FloatArray, IntArray, unit_length
from collection.tagging.inputs import COLUMNS
from collection.tagging.model import Space
from training.tagging.ridge import fit_ridge, squared_error

LANDMARKS = 600
EMBEDDING_AXES, MOST_AXES = 100, 24  # Principal axes, of the embedding and of any other block.
# The values of these blocks are in one unit already. In the others, each input is scaled.
UNSCALED = ("groove", "rhythm_pattern", "cepstral_motion", "harmony_vector", "tempo")
SHARES = (0.0, 0.1, 0.2, 0.4)  # Of a block with MOST_AXES, where the embedding has 1.
SHARPNESSES = (0.75, 1.5, 3.0)


def _spaces(inputs: FloatArray) -> Iterator[Space]:
    centres, spreads = np.nanmean(inputs, axis=0), np.nanstd(inputs, axis=0)
    for name, columns in COLUMNS.items():
        block = spreads[columns]
        block[:] = block.max() if name in UNSCALED else np.maximum(block, 1e-3)
    bare = Space(centres, spreads, np.zeros(0), np.zeros(0), np.zeros(0))
    standard, parts = bare.standardised(inputs), {}
    for name, columns in COLUMNS.items():
        block = standard[:, columns]
        count = min(block.shape[1], EMBEDDING_AXES if name == "style_embedding" else MOST_AXES)
        variances, axes = np.linalg.eigh(block.T @ block / len(block))
        parts[name] = np.zeros((inputs.shape[1], count), np.float32)
        parts[name][columns] = axes[:, -count:] / np.sqrt(variances.sum())
    embedding = parts.pop("style_embedding")
    others = np.hstack([part * (part.shape[1] / MOST_AXES) ** 0.5 for part in parts.values()])
    for share in SHARES:
        space = replace(bare, axes=np.hstack([embedding, others * share**0.5]))
        means = KMeans(LANDMARKS, n_init=1, random_state=0).fit(space.points(inputs))
        space = replace(space, landmarks=unit_length(means.cluster_centers_))
        yield from (replace(space, sharpness=np.array(value)) for value in SHARPNESSES)


def nystroem(space: Space, inputs: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return Nystroem's features, and the matrix that makes them from the kernel's values.

    Ridge regression on these features is nearly kernel ridge regression.
    """
    values, vectors = np.linalg.eigh(space.likeness(space.landmarks).astype(float))
    whitening = vectors / np.sqrt(values + 1e-3)
    return space.likeness(space.points(inputs)) @ whitening, whitening


def fit_space(
    inputs: FloatArray, tasks: Sequence[FloatArray], weights: FloatArray, folds: IntArray
) -> Space:
    """Return the space whose held-out errors on these sets of labels have the least product."""

    def error(space: Space) -> float:
        features = nystroem(space, inputs)[0]
        outputs = (fit_ridge(features, truth, weights, folds).held_out for truth in tasks)
        return float(np.prod(list(map(squared_error, outputs, tasks))))

    return min(_spaces(inputs), key=error)
