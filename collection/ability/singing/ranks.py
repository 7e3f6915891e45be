"""The paper's rank sums, which compare each singer with the others in the library."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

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


def rank_sums(singers: Sequence[Mapping[str, Any]]) -> list[dict[str, float]]:
    """For each singer, the sums of their places, so lower is better. Ties share a place."""
    places = {}
    for name, sign in (BASELINE | PROPOSED).items():
        values = np.array([-sign * singer[name] for singer in singers])
        ordered = np.sort(values)
        places[name] = (
            ordered.searchsorted(values) + ordered.searchsorted(values, "right") + 1
        ) / 2
    totals = (np.sum([places[name] for name in names], axis=0).tolist() for names in SUMS.values())
    return [dict(zip(SUMS, own, strict=True)) for own in zip(*totals, strict=True)]
