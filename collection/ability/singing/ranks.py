"""The paper's rank sums, which compare each singer with the others in the library."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from collection.features.arrays import FloatArray

# 1 where more is better.
BASELINE = {"kurtosis": 1, "skew": 1}
PROPOSED = {
    "peak_bandwidth": -1,
    "peak_concentration_110": 1,
    "peak_concentration_50": 1,
    "kmeans_distance": -1,
    "binning_distance": -1,
}
SUMS = {
    "rank_sum_baseline": BASELINE,
    "rank_sum_proposed": PROPOSED,
    "rank_sum_all": BASELINE | PROPOSED,
}


def rank_sum_columns(measures: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
    """Return each sum of the singers' places, so lower is better. Ties share a place."""
    places = {}
    for name, sign in (BASELINE | PROPOSED).items():
        _, where, counts = np.unique(
            -sign * measures[name], return_inverse=True, return_counts=True
        )
        places[name] = (np.cumsum(counts) - (counts - 1) / 2)[where]
    return {
        total: np.sum([places[name] for name in names], axis=0) for total, names in SUMS.items()
    }


def rank_sums(singers: Sequence[Mapping[str, Any]]) -> list[dict[str, float]]:
    """Return the same sums for each of a few singers."""
    measures = {
        name: np.array([singer[name] for singer in singers]) for name in BASELINE | PROPOSED
    }
    totals = (column.tolist() for column in rank_sum_columns(measures).values())
    return [dict(zip(SUMS, sums, strict=True)) for sums in zip(*totals, strict=True)]
