"""The space in which a taste is fitted: a track's embedding, its styles and its other qualities."""

import numpy as np
from numpy.typing import NDArray

from collection.features.arrays import TINY, FloatArray
from collection.features.learned.vocabulary import STYLES
from collection.grouping.embedding import weighted
from collection.grouping.facets import usable_weights
from collection.tagging.qualities import QUALITIES, STEP

# The shares were chosen on the artists that `benchmarks.taste` does not hold out. Timbre and rhythm
# gained nothing there, and are kept for tastes that no genre or mood describes.
FACET_WEIGHTS = {"timbre": 0.12, "rhythm": 0.08, "style": 0.8}
EMBEDDING_SHARE, STYLES_SHARE, OTHERS_SHARE = 0.45, 0.35, 0.2
_IS_STYLE = np.isin(QUALITIES, STYLES)
# The chance that each byte of log odds stands for, by the byte's unsigned value.
_CHANCES = 1 / (1 + np.exp(-np.arange(256, dtype="u1").view("i1").astype("f4") * np.float32(STEP)))


def taste_space(points: FloatArray, qualities: NDArray[np.int8] | None) -> FloatArray:
    """Return a row for each track. Their mean is 0, and their mean squared length is 1.

    Without `qualities`, the library has not been heard by the networks.
    """
    embedded = weighted(points, usable_weights(FACET_WEIGHTS, has_styles=qualities is not None))
    if qualities is None:
        return _scaled(embedded, 1.0)
    chances = _CHANCES[qualities.view("u1")]
    blocks = (
        _scaled(embedded, EMBEDDING_SHARE),
        _scaled(np.sqrt(chances[:, _IS_STYLE]), STYLES_SHARE),
        _scaled(chances[:, ~_IS_STYLE], OTHERS_SHARE),
    )
    return np.hstack(blocks)


def _scaled(block: FloatArray, share: float) -> FloatArray:
    """Centre and scale a block in place, since it may have 100,000 rows."""
    block -= block.mean(axis=0, dtype="f8").astype("f4")
    spread = np.einsum("ij,ij->i", block, block).mean(dtype="f8")
    block *= np.float32(np.sqrt(share / (spread + TINY)))
    return block
