"""HDBSCAN (Campello, Moulavi and Sander), on SciPy's single linkage.

The package of that name takes longer to import than a small library takes to cluster, and builds
the hierarchy again for each cut. A test holds this to the labels of scikit-learn's.
"""

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import single
from scipy.spatial.distance import pdist, squareform

from collection.features.arrays import TINY, FloatArray, IntArray


@dataclass
class _Cluster:
    parent: int
    birth: float  # The density at which it parts from its sibling.
    stability: float = 0.0  # The sum over its points of how much further they stay in it.


def density_hierarchy(points: FloatArray, neighbours: int) -> FloatArray:
    """Return the linkage in which no point is nearer to any than to so many of its neighbours."""
    distances = squareform(pdist(points))
    cores = np.partition(distances, neighbours)[:, neighbours]
    reaches = np.maximum(distances, np.maximum.outer(cores, cores))
    return np.asarray(single(squareform(reaches, checks=False)))


def _condensed(linkage: FloatArray, smallest: int) -> tuple[list[_Cluster], list[int]]:
    """Return the clusters, each after its parent, and the last one that each point was in."""
    count = len(linkage) + 1
    sizes = [1] * count + linkage[:, 3].tolist()
    clusters, last = [_Cluster(0, 0.0)], [0] * len(sizes)
    for node, (left, right, distance, size) in reversed(list(enumerate(linkage.tolist(), count))):
        children, density = (int(left), int(right)), 1 / max(distance, TINY)
        is_split = all(sizes[child] >= smallest for child in children)
        cluster = clusters[last[node]]
        for child in children:
            last[child] = len(clusters) if is_split else last[node]
            if is_split:
                clusters.append(_Cluster(last[node], density))
            if size >= smallest and (is_split or sizes[child] < smallest):
                cluster.stability += sizes[child] * (density - cluster.birth)
    return clusters, last[:count]


def dense_groups(linkage: FloatArray, smallest: int) -> IntArray:
    """Label the points by the most stable clusters of at least that size, and the noise -1."""
    clusters, last = _condensed(linkage, smallest)
    below = [0.0] * len(clusters)  # The most stability that each one's descendants offer.
    for number, cluster in reversed(list(enumerate(clusters))[1:]):
        below[cluster.parent] += max(cluster.stability, below[number])
    labels, count = np.full(len(clusters), -1), 0
    for number, cluster in list(enumerate(clusters))[1:]:
        labels[number] = labels[cluster.parent]
        if labels[number] < 0 and cluster.stability >= below[number]:
            labels[number], count = count, count + 1
    return labels[last]
