"""The statistics by which a ranking of records is judged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np
from scipy.stats import rankdata

from benchmarks import intervals
from collection.features.arrays import BoolArray, FloatArray

LISTED = 30  # At each end of a ranking.


@dataclass(frozen=True, eq=False)
class Figure:
    """A statistic of paired columns, which is worked out only when it is asked for."""

    statistic: Callable[..., Any]
    columns: Sequence[np.ndarray]
    groups: np.ndarray | None = None
    digits: int = 2

    def __str__(self) -> str:
        options = {"digits": self.digits, "groups": self.groups}
        return intervals.bootstrapped(self.statistic, *self.columns, **options)

    def chance_of_reaching(self, goal: float) -> float:
        return float(
            np.mean(intervals.resampled(self.statistic, self.columns, self.groups, 200) >= goal)
        )


def auc(values: FloatArray, is_better: BoolArray) -> float:
    """Return the share of the pairs of a better and a worse in which the better scores higher."""
    better, worse = is_better.sum(), (~is_better).sum()
    return float((rankdata(values)[is_better].mean() - (better + 1) / 2) / worse)


def one_artist(scores: FloatArray, artists: np.ndarray) -> list[object]:
    """Correlate all the pairs of an artist's songs, weighted so that each artist counts once."""
    songs = [np.flatnonzero(artists == artist) for artist in np.unique(artists)]
    songs = [rows for rows in songs if len(rows) > 1]
    first, second = np.transpose([pair for rows in songs for pair in permutations(rows, 2)])
    counts = np.array([len(rows) * (len(rows) - 1) for rows in songs])

    def correlation(x: FloatArray, y: FloatArray, weights: FloatArray) -> float:
        covariances = np.cov(x, y, aweights=weights)
        return float(covariances[0, 1] / covariances[0, 0])

    columns = scores[first], scores[second], np.repeat(1 / counts, counts)
    return [len(songs), Figure(correlation, columns, artists[first])]
