"""The worst passages of a performance."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from collection.ability.faults import Fault
from collection.features.arrays import TINY, FloatArray

LENGTH_S = 5
MOST_PASSAGES = 3  # Of each kind.
WORSE_BY = 1.25


def worst_passages(
    times_s: FloatArray, errors: FloatArray, weights: FloatArray, *, noticeable: float
) -> FloatArray:
    """Find where the error is noticeable and well above its mean, as rows of start and end."""
    spans_s: list[tuple[float, float]] = []
    if len(times_s) and weights.any():
        seconds = times_s.astype(int)
        sums, support = (
            uniform_filter1d(np.bincount(seconds, values), LENGTH_S)
            for values in (errors * weights, weights)
        )
        local = np.where(support > 0.3 * support.mean(), sums / (support + TINY), 0)
        least = max(noticeable, WORSE_BY * float(np.average(errors, weights=weights)))
        while len(spans_s) < MOST_PASSAGES and local.max() > least:
            centre = int(local.argmax())
            spans_s.append(
                (max(0, centre - LENGTH_S // 2), min(len(local), centre + LENGTH_S // 2 + 1))
            )
            local[max(0, centre - LENGTH_S) : centre + LENGTH_S + 1] = 0
    return np.array(spans_s, np.float64).reshape(-1, 2)


def labelled(spans: dict[Fault, FloatArray]) -> FloatArray:
    """Rows of start, end and Fault, in order of time."""
    rows = np.vstack([np.column_stack([s, np.full(len(s), fault)]) for fault, s in spans.items()])
    return rows[np.argsort(rows[:, 0])]
