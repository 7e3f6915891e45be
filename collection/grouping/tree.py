"""The cluster tree: each group is divided again until it is the size of a playlist."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from collection.features.arrays import TINY, FloatArray, IntArray
from collection.grouping.node import PLAYLIST, Node
from collection.grouping.split import FEWEST_TRACKS, MOST_CHILDREN, Division, Splitter

CLEAR_SILHOUETTE = 0.2
SAME_SOUND = 0.2  # Tracks that spread less than this are one thing, however many they are.
WORTH_A_CHANGE = 0.08  # In modularity.
DOMINANT = 0.7


def build_tree(points: FloatArray, before: Sequence[Node] = ()) -> list[Node]:
    """The top-level clusters. The divisions of `before` stand unless clearly better ones show."""
    everyone = np.arange(len(points))
    if not len(points):
        return []
    return children_of(points, everyone, before) or [Node(everyone, np.ones(len(points), bool))]


def children_of(points: FloatArray, members: IntArray, before: Sequence[Node] = ()) -> list[Node]:
    """Divide these tracks into clusters, recursively. The list is empty if they are a leaf."""
    member_points = points[members]
    if (
        len(members) < 2 * FEWEST_TRACKS + 2
        or np.sqrt(member_points.var(axis=0).sum()) < SAME_SOUND
    ):
        return []
    splitter = Splitter(member_points)
    division, earlier = splitter.divide(), _labels(members, before)
    if len(np.unique(earlier[earlier >= 0])) > 1:
        kept = splitter.adopt(_with_newcomers(earlier, division))
        if splitter.modularity(kept) > splitter.modularity(division) - WORTH_A_CHANGE:
            division = kept
    labels = np.unique(division.labels)
    if len(labels) < 2 or (
        len(members) <= PLAYLIST and not _falls_apart(member_points, division.labels)
    ):
        return []
    nodes = []
    for label in labels:
        inside = division.labels == label
        heirs = earlier[inside & (earlier >= 0)]
        inherited = before[int(np.bincount(heirs).argmax())].children if len(heirs) else []
        below = children_of(points, members[inside], inherited)
        nodes.append(Node(members[inside], division.is_core[inside], below))
    nodes.sort(key=lambda node: -len(node.members))
    # Peeling off one small group after another would make a ladder, not a tree.
    largest = nodes[0]
    is_rung = len(largest.members) > DOMINANT * len(members)
    if is_rung and not before and 0 < len(largest.children) <= MOST_CHILDREN - len(nodes) + 1:
        return [*largest.children, *nodes[1:]]
    return nodes


def _labels(members: IntArray, nodes: Sequence[Node]) -> IntArray:
    labels = np.full(len(members), -1)
    for label, node in enumerate(nodes):
        labels[np.isin(members, node.members)] = label
    sizes = np.bincount(labels + 1)
    labels[sizes[labels + 1] < 2] = -1  # What is left of a cluster may be too little to keep.
    return labels


def _with_newcomers(earlier: IntArray, fresh: Division) -> IntArray:
    """Keep the earlier groups, and add any fresh group that is made of new tracks."""
    labels = earlier.copy()
    for label in np.unique(fresh.labels):
        inside = fresh.labels == label
        is_new = inside & (earlier < 0)
        has_room = len(np.unique(labels[labels >= 0])) < MOST_CHILDREN
        if has_room and is_new.sum() >= max(FEWEST_TRACKS, DOMINANT * inside.sum()):
            labels[is_new] = labels.max() + 1
    return labels


def _falls_apart(points: FloatArray, labels: IntArray) -> bool:
    """Are the groups far apart, both beside their own spread and outright?"""
    members = labels[:, None] == np.unique(labels)
    means = cdist(points, points) @ members / np.maximum(members.sum(axis=0) - members, 1)
    within, between = means[members], np.where(members, np.inf, means).min(axis=1)
    silhouette = np.mean((between - within) / (np.maximum(within, between) + TINY))
    return bool(silhouette > CLEAR_SILHOUETTE and between.mean() > 4 * SAME_SOUND)
