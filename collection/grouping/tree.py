"""A hierarchy of clusters: HDBSCAN, applied again within each cluster that is still large."""

from dataclasses import dataclass

import numpy as np
from hdbscan import HDBSCAN

from collection.features.arrays import BoolArray, FloatArray, IntArray

LARGEST_LEAF = 30


@dataclass(frozen=True)
class Node:
    members: IntArray
    is_core: BoolArray
    children: tuple["Node", ...]


def build_tree(points: FloatArray) -> tuple[Node, ...]:
    everyone = np.arange(len(points))
    whole = Node(everyone, np.ones(len(points), bool), ())
    return _split(points, everyone) or ((whole,) if len(points) else ())


def _split(points: FloatArray, members: IntArray) -> tuple[Node, ...]:
    if len(members) <= LARGEST_LEAF:
        return ()
    centred = points[members] - points[members].mean(axis=0)
    local = centred @ np.linalg.svd(centred, full_matrices=False)[2][:4].T
    model = HDBSCAN(max(5, len(members) // 12), min_samples=2, cluster_selection_method="leaf")
    found = model.fit_predict(local)
    if found.max() < 1:
        return ()
    centres = np.array([local[found == k].mean(axis=0) for k in range(found.max() + 1)])
    nearest = np.linalg.norm(local[:, None] - centres, axis=2).argmin(axis=1)
    groups = (np.where(found < 0, nearest, found) == k for k in range(len(centres)))
    return tuple(Node(members[g], found[g] >= 0, _split(points, members[g])) for g in groups)
