"""Divides one set of tracks into a few groups.

HDBSCAN on the descriptors themselves calls half a library noise, since density means little in so
many dimensions. It runs here on a spectral embedding of the neighbour graph, where it does not.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.cluster.hierarchy import fcluster, ward

from collection.features.arrays import BoolArray, FloatArray, IntArray, unit_length
from collection.grouping.density import dense_groups, density_hierarchy
from collection.grouping.knn import (
    SHORTLIST,
    VOTERS,
    nearest,
    nearest_others,
    radii,
    suppress_hubs,
    vote,
)

MOST_CHILDREN = 12
FEWEST_TRACKS = 3
SAMPLE = 1200  # A few groups show as well in this many tracks as in all.
DIMENSIONS = 8
CORE_BONUS = 0.1


@dataclass(frozen=True)
class Division:
    labels: IntArray
    is_core: BoolArray


class Splitter:
    """Divides points, whose order must not depend on where or when the tracks were found."""

    def __init__(self, points: FloatArray) -> None:
        self._points = points
        self._sampled = np.unique(np.linspace(0, len(points) - 1, SAMPLE).astype(int))
        self._sample = points[self._sampled]
        count = len(self._sample)
        rows, distances = nearest_others(self._sample, np.arange(count), SHORTLIST)
        links = int(np.clip(np.sqrt(count) * 0.7, 3, 15))
        self._near = suppress_hubs(rows, distances, radii(distances)[rows], links)[0]
        weights = np.tile(1 / np.sqrt(np.arange(1.0, links + 1)), count)
        starts = np.arange(count + 1) * links
        graph = scipy.sparse.csr_array((weights, self._near.ravel(), starts), (count, count))
        self._graph = (graph + graph.T).toarray()

    def divide(self) -> Division:
        """Of the cuts through HDBSCAN's hierarchy, the one that best keeps neighbours together."""
        embedded = self._embedding()
        least = max(FEWEST_TRACKS, len(embedded) // 40)
        hierarchy = density_hierarchy(embedded, max(1, least // 4))
        sizes = sorted({round(least * factor) for factor in (1, 1.4, 1.8, 2.5, 4)})
        cuts = [dense_groups(hierarchy, smallest) for smallest in sizes]
        cuts = [labels for labels in cuts if 1 <= labels.max() < MOST_CHILDREN]
        # An even spread has no dense parts, but must still be browsed.
        cuts = cuts or [fcluster(ward(embedded), 3, "maxclust") - 1]
        divisions = [_with_noise_attached(embedded, labels) for labels in cuts]
        best = max(
            divisions, key=lambda d: self._modularity(d.labels) + CORE_BONUS * d.is_core.mean()
        )
        return self._spread(best.labels, best.is_core)

    def adopt(self, labels: IntArray) -> Division:
        """Complete a division that was made earlier. Points labelled -1 join the nearest one."""
        labels, is_known = labels.copy(), labels >= 0
        near = nearest(self._points[is_known], self._points[~is_known], VOTERS)[0]
        labels[~is_known] = vote(labels[is_known][near])
        voters = self._sampled[nearest(self._sample, self._points, VOTERS + 1)[0]]
        return Division(labels, (labels[voters] == labels[:, None]).sum(axis=1) >= FEWEST_TRACKS)

    def modularity(self, division: Division) -> float:
        """The share of links between neighbours that stay within groups, beyond chance."""
        return self._modularity(division.labels[self._sampled])

    def _modularity(self, labels: IntArray) -> float:
        members = np.eye(labels.max() + 1)[labels]
        between = members.T @ self._graph @ members / self._graph.sum()
        return float(np.trace(between) - np.square(between.sum(axis=0)).sum())

    def _embedding(self) -> FloatArray:
        scales = 1 / np.sqrt(self._graph.sum(axis=1))
        count = len(scales)
        first = count - min(DIMENSIONS + count // 200, max(2, count // 4))
        strengths, axes = scipy.linalg.eigh(
            self._graph * scales * scales[:, None], subset_by_index=(first, count - 1)
        )
        # A few steps of diffusion fade the axes along which the graph does not really divide.
        return unit_length(axes * np.maximum(strengths, 0) ** 4)

    def _spread(self, labels: IntArray, is_core: BoolArray) -> Division:
        """Extend the labels of the sample to every track."""
        if len(labels) == len(self._points):
            return Division(labels, is_core)
        near = nearest(self._sample, self._points, VOTERS)[0]
        everyone = vote(labels[near])
        agreeing = (is_core[near] & (labels[near] == everyone[:, None])).sum(axis=1)
        division = Division(everyone, agreeing > VOTERS // 2)
        division.labels[self._sampled], division.is_core[self._sampled] = labels, is_core
        return division


def _with_noise_attached(embedded: FloatArray, labels: IntArray) -> Division:
    is_core = labels >= 0
    labels[~is_core] = labels[is_core][nearest(embedded[is_core], embedded[~is_core], 1)[0][:, 0]]
    return Division(labels, is_core)
