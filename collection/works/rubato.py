"""Each performance's tempo curve, how individual it is, and where the performers disagree most."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from collection.features.arrays import TINY, FloatArray
from collection.works.alignment import WarpingPath

SMOOTHING_S = 0.6
PASSAGE_S = 6.0
PASSAGES = 5
_EDGE_S = 1.0  # Nothing holds a path in place before the first notes and after the last.


@dataclass(frozen=True)
class Rubato:
    tempi: FloatArray  # A row a performance: 1 is the usual overall tempo. NaN where not aligned.
    individuality: list[float | None]  # The usual departure from the common shaping, in percent.
    most_typical: int | None  # None for two performances, which depart equally.
    passages: list[tuple[int, int, float]]  # First and last frame, and the disagreement in percent.


def _pace(path: WarpingPath, hop_s: float) -> FloatArray:
    """The logarithm of how many frames it takes for one of the reference's."""
    is_sound = path.is_aligned & np.roll(path.is_aligned, 1) & np.roll(path.is_aligned, -1)
    steps, width = np.gradient(path.frames) * is_sound, SMOOTHING_S / hop_s
    pace = gaussian_filter1d(steps, width) / (gaussian_filter1d(is_sound * 1.0, width) + TINY)
    return np.where(is_sound, np.log(pace.clip(0.1, 10)), np.nan)


def _mean(values: FloatArray, axis: int) -> FloatArray:
    counts = np.isfinite(values).sum(axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(counts, counts, np.nan))


def rubato(paths: Sequence[WarpingPath], hop_s: float) -> Rubato:
    """Compare each path's tempo with the mean of all. `paths` include the reference's own."""
    paces = np.array([_pace(path, hop_s) for path in paths])
    paces[:, np.isfinite(paces).sum(axis=0) < 2] = np.nan
    shared, edge = np.flatnonzero(np.isfinite(paces).any(axis=0)), int(_EDGE_S / hop_s)
    if len(shared) > 4 * edge:
        paces[:, : shared[edge]] = paces[:, shared[-edge] :] = np.nan
    overall = _mean(paces, 1)
    shapes = paces - overall[:, None]
    shapes -= _mean(shapes, 0)
    tempi = np.exp(-(shapes + (overall - _mean(overall, 0))[:, None]))
    width = int(PASSAGE_S / hop_s)
    variance = uniform_filter1d(np.nan_to_num(_mean(shapes**2, 0)), width)
    disagreement = 100 * np.sqrt(np.maximum(variance, 0))
    disagreement[~np.isfinite(paces).any(axis=0)] = 0
    passages: list[tuple[int, int, float]] = []
    while len(passages) < PASSAGES and disagreement.max() > 0.5:
        top = int(disagreement.argmax())
        span = max(int(shared[0]), top - width // 2), min(int(shared[-1]), top + width // 2)
        passages.append((*span, float(disagreement[top])))
        disagreement[max(0, top - width) : top + width] = 0
    departures = np.ma.masked_invalid(np.minimum(100 * np.sqrt(_mean(shapes**2, 1)), 100))
    most_typical = int(departures.argmin()) if departures.count() > 2 else None
    return Rubato(tempi, departures.tolist(), most_typical, passages)
