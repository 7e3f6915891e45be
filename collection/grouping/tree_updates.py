"""Keeps a tree, and its clusters' ids, as the library changes."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from collection.features.arrays import FloatArray, IntArray
from collection.grouping.knn import (
    VOTERS,
    nearest_in_blocks,
    nearest_others_in_blocks,
    vote,
    without_self,
)
from collection.grouping.node import PLAYLIST, Node, walk
from collection.grouping.points import OnDemand, Points

SIGNIFICANT_CHANGE = 0.2  # Tracks added and removed, as a share of those at the last build.
LEAST_OVERLAP = 0.4


def prune_empty(nodes: Sequence[Node]) -> list[Node]:
    """Remove the empty clusters. One that is left with a single child takes over its children."""
    kept = [node for node in nodes if len(node.members)]
    for node in kept:
        below = prune_empty(node.children)
        node.children = below[0].children if len(below) == 1 else below
    return kept


def _leaves(nodes: Sequence[Node]) -> tuple[list[Node], IntArray, IntArray]:
    """Return the leaves, all their members, and each member's place among the leaves."""
    leaves = [node for node, _ in walk(nodes) if not node.children]
    sizes = [len(leaf.members) for leaf in leaves]
    known = np.concatenate([leaf.members for leaf in leaves])
    return leaves, known, np.repeat(np.arange(len(leaves)), sizes)


def detach_strays(nodes: Sequence[Node], points: Points, rows: IntArray) -> None:
    """Take out those of these rows whose leaf holds none of their nearest tracks.

    So a file that now holds other music moves, and one that was only ripped again stays.
    """
    if not nodes or not len(rows):
        return
    _, known, leaf_of = _leaves(nodes)
    changed = np.flatnonzero(np.isin(known, rows))
    if not 0 < len(changed) <= SIGNIFICANT_CHANGE * len(known):
        return
    near = nearest_others_in_blocks(OnDemand(points.__getitem__, known), changed, VOTERS)[0]
    is_stray = np.zeros(len(points), bool)
    is_stray[known[changed]] = (leaf_of[near] != leaf_of[changed, None]).all(axis=1)
    for node, _ in walk(nodes):
        stays = ~is_stray[node.members]
        node.members, node.is_core = node.members[stays], node.is_core[stays]


def attach(
    nodes: Sequence[Node],
    points: Points,
    rows: IntArray,
    places: FloatArray,
    *,
    as_guests: bool = False,
) -> list[Node]:
    """Add each row to the leaf that holds most of its nearest tracks, as a member but not core.

    Returns the leaves that are now too large for a playlist.
    """
    parents = dict(walk(nodes))
    leaves, known, leaf_of = _leaves(nodes)
    near = nearest_in_blocks(OnDemand(points.__getitem__, known), places, VOTERS + as_guests)[0]
    if as_guests and near.shape[1] > 1:  # A track would otherwise vote for its own home.
        near = without_self(near, near * 0.0, np.argsort(known)[rows])[0]
    chosen = vote(leaf_of[near])
    for index in np.unique(chosen):
        node: Node | None = leaves[index]
        while node is not None:
            new = np.setdiff1d(rows[chosen == index], node.members)
            node.members = np.append(node.members, new)
            node.is_core = np.append(node.is_core, np.zeros(len(new), bool))
            node = parents[node]
    return [leaves[i] for i in np.unique(chosen) if len(leaves[i].members) > 1.5 * PLAYLIST]


def inherit_ids(nodes: Sequence[Node], earlier: Sequence[Node]) -> None:
    """Give each node the id of the earlier cluster that held about the same tracks, if any did."""
    holders = defaultdict(list)
    for index, old in enumerate(earlier):
        for row in old.members.tolist():
            holders[row].append(index)
    fresh, matches = [node for node, _ in walk(nodes)], []
    for place, node in enumerate(fresh):
        known = [holders[row] for row in node.members.tolist() if row in holders]
        for index, shared in Counter(index for indexes in known for index in indexes).items():
            overlap = shared / (len(known) + len(earlier[index].members) - shared)
            if overlap >= LEAST_OVERLAP and 4 * len(known) >= len(node.members):
                matches.append((-overlap, place, index))
    taken = set()
    for _, place, index in sorted(matches):
        if fresh[place].cluster_id is None and index not in taken:
            fresh[place].cluster_id = earlier[index].cluster_id
            taken.add(index)
