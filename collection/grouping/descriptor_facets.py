"""Embeds tracks by one of the papers' descriptors, on the principal axes of a sample of them."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d

from collection.features.arrays import TINY, FloatArray
from collection.features.timbre.texture import TEXTURE_FEATURES
from collection.grouping.embedding import Descriptors
from collection.grouping.principal_axes import principal_axes

AXES = 40


def inputs_of(facet: str) -> tuple[str, ...]:
    """Name the stored descriptors that a facet reads."""
    return TEXTURE_FEATURES if facet == "texture" else (facet,)


def _vector(facet: str, track: Descriptors) -> FloatArray | None:
    if any(track[name] is None for name in inputs_of(facet)):
        return None
    values = np.array([track[name] for name in inputs_of(facet)], np.float32).ravel()
    if facet == "beat_histogram":  # Bins of one BPM would make 120 as far from 122 as from 180.
        return np.sqrt(gaussian_filter1d(values, 2)) if values.any() else None
    return values


class DescriptorBasis:
    """Scales the sample to a spread of 1, which is about that of the other facets."""

    def __init__(self, facet: str, sample: Sequence[Descriptors]) -> None:
        self._facet = facet
        self._projection: FloatArray | None = None
        vectors = np.array([v for track in sample if (v := _vector(facet, track)) is not None])
        if len(vectors):
            self._mean = vectors.mean(axis=0)
            # The texture features have unlike units, so each is standardised, as in the thesis.
            scales = 1 / (vectors.std(axis=0) + 1e-6) if facet == "texture" else np.ones(1)
            standard = (vectors - self._mean) * scales
            axes = principal_axes(standard, AXES)
            spread = np.sqrt(standard.var(axis=0).sum()) + TINY
            self._projection = np.pad(axes * scales / spread, ((0, AXES - len(axes)), (0, 0))).T

    def embed(self, tracks: Sequence[Descriptors]) -> FloatArray:
        """Return AXES values for each track, which are NaN if it lacks the descriptor."""
        embedded = np.full((len(tracks), AXES), np.nan, np.float32)
        vectors = {i: v for i, t in enumerate(tracks) if (v := _vector(self._facet, t)) is not None}
        if vectors and self._projection is not None:
            embedded[list(vectors)] = (
                np.array([*vectors.values()]) - self._mean
            ) @ self._projection
        return embedded
