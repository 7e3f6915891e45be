"""How far the repeats of one moment slip against those of the next.

If two moments each recur about a bar later, steady players bring both back after exactly the same
time. That holds for any groove, and a hall that blurs the attacks does not move them.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from collection.features.arrays import FloatArray, IntArray
from collection.features.kernel import kernel

EDGES_S = np.array([0.003, 0.007, 0.013, 0.022, 0.036, 0.056, 0.085])
DISTANCES = (1, 2, 4)  # In blocks, between the two moments.
_NEARBY = 9  # Blocks.
_FAINTEST = 0.5  # Of a block's best repeat.


@kernel
def _repeats(
    correlations: FloatArray, floors: FloatArray
) -> tuple[FloatArray, FloatArray, IntArray]:
    """Return the lags and the weights of the peaks of all the rows, and where each row's start."""
    lags, weights = np.empty((2, correlations.size // 2), np.float32)
    starts = np.empty(len(correlations) + 1, np.int64)
    starts[0] = count = 0
    for block in range(len(correlations)):
        row, least = correlations[block], floors[block]
        for lag in range(1, len(row) - 1):
            before, here, after = row[lag - 1], row[lag], row[lag + 1]
            if here > least and before < here >= after and before != 0 and after != 0:
                lags[count] = lag + 0.5 * (before - after) / (before - 2 * here + after)
                weights[count], count = here**3, count + 1
        starts[block + 1] = count
    return lags, weights, starts


@kernel
def _histograms(
    lags: FloatArray, weights: FloatArray, starts: IntArray, edges: FloatArray
) -> FloatArray:
    out = np.empty((len(starts) - 1, len(DISTANCES), len(edges)), np.float32)
    out[:] = 0
    for column, distance in enumerate(DISTANCES):
        for block in range(len(out) - distance):
            first, end = starts[block + distance], starts[block + distance + 1]
            for i in range(starts[block], starts[block + 1]):
                while first < end and lags[first] <= lags[i] - edges[-1]:
                    first += 1
                for j in range(first, end):
                    slip, place = abs(lags[j] - lags[i]), 0
                    if slip >= edges[-1]:
                        break
                    for edge in edges:
                        place += slip >= edge
                    out[block, column, place] += weights[i] * weights[j]
                    out[block + distance, column, place] += weights[i] * weights[j]
    return out


def slips(correlations: FloatArray, lag_rate_hz: float) -> FloatArray:
    """Count the slips by block, distance and size, given each block's correlation at each lag."""
    floors = _FAINTEST * correlations.max(axis=1, initial=0)
    return _histograms(*_repeats(correlations, floors), EDGES_S * lag_rate_hz)


def shares(counts: FloatArray, *, is_pooled: bool) -> FloatArray:
    """Return for each block the share of the slips under each size, and how much they rest on."""
    if is_pooled:
        counts = uniform_filter1d(counts, _NEARBY, axis=0).clip(0)
    sums = np.cumsum(counts, axis=-1)
    totals = sums[..., -1:]
    columns = np.concatenate([sums[..., :-1] / (totals + 0.01), totals ** (1 / 6)], axis=-1)
    return columns.reshape(len(counts), -1)
