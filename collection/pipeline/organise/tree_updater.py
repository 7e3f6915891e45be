"""Brings one stored tree up to date, and rebuilds it only after much has changed."""

import logging
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from sqlalchemy import Connection

from collection.features.arrays import IntArray, places_in
from collection.grouping.layout import map_places, with_new_places
from collection.grouping.names import FACTS, Namer
from collection.grouping.node import Node, walk
from collection.grouping.points import Points
from collection.grouping.tree_updates import (
    SIGNIFICANT_CHANGE,
    attach,
    detach_strays,
    inherit_ids,
    prune_empty,
)
from collection.store import descriptors, embeddings, trees
from collection.store.embeddings import Embeddings
from collection.store.trees import Cluster, Members, Tree

TYPICAL = 5

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TreeInputs:
    embedded: Embeddings
    music: IntArray  # The tracks that may be clustered.
    ranked: IntArray  # Best first.
    changed: Set[int]  # Those whose scores or embeddings are new.
    has_styles: bool
    have_facets_changed: bool
    analysed: Set[int] = frozenset()  # Those whose audio is new, though their ids may not be.


class TreeUpdater:
    """Updates one tree. It works with row numbers in `ids`, and stores the ids themselves."""

    def __init__(
        self, connection: Connection, tree: Tree, inputs: TreeInputs, ids: IntArray, points: Points
    ) -> None:
        self._connection, self._tree, self._inputs = connection, tree, inputs
        self._ids, self._points = ids, points
        self._ranks = places_in(inputs.ranked, ids) + 1
        self._map = trees.read_map(connection, tree.tree_id)

    def _facts(self, track_ids: Sequence[int]) -> list[dict[str, Any]]:
        facts = descriptors.read_tracks(self._connection, FACTS, track_ids)
        return [facts[track_id] for track_id in track_ids]

    def _divide(self, leaf: Node, taken: Sequence[str]) -> None:
        """Give a leaf children. Their names need only its own tracks' facts, and those taken."""
        from collection.grouping.tree import children_of

        rows = np.sort(leaf.members)
        leaf.members = rows.searchsorted(leaf.members)
        leaf.children = children_of(self._points[rows], np.arange(len(rows)))
        Namer(self._facts(self._ids[rows].tolist()), taken).name(leaf.children, leaf)
        for node, _ in walk([leaf]):
            node.members = rows[node.members]

    def update(self, rebuild: Mapping[str, bool]) -> None:
        tree, stored = self._tree, trees.read_clusters(self._connection, self._tree.tree_id)
        earlier, nodes = self._as_nodes(stored)
        analysed = np.flatnonzero(np.isin(self._ids, list(self._inputs.analysed)))
        detach_strays(nodes, self._points, analysed)
        held = np.concatenate([self._ids[:0], *(node.members for node in nodes)])
        new = np.flatnonzero(np.bincount(held, minlength=len(self._ids)) == 0)
        before = self._map.shape[1]  # Unlike the clusters, the map still has forgotten tracks.
        size, changes = tree.built_size, tree.changes + len(new) + before - len(held)
        nodes = prune_empty(nodes)
        has_one_returned = any(
            cluster.is_retired and 2 * np.isin(node.members, new).sum() > len(cluster.members)
            for cluster, node in zip(stored, earlier, strict=True)
        )
        is_outdated = has_one_returned or changes > SIGNIFICANT_CHANGE * size
        # New facets are a reason to regroup, but never to take a cluster from under the user.
        are_new_facets = self._inputs.have_facets_changed
        is_outdated |= are_new_facets and "style" in tree.weights and not self._is_curated(stored)
        is_rebuilt = tree.name in rebuild or not nodes or is_outdated
        labels = [cluster.label for cluster in stored if cluster.label]
        if is_rebuilt:
            from collection.grouping.tree import build_tree  # Small changes need no SciPy.

            self._points = self._points[:]
            nodes = build_tree(self._points, () if rebuild.get(tree.name) else nodes)
            inherit_ids(nodes, earlier)
            Namer(self._facts(self._ids.tolist()), labels).name(nodes)
            size, changes = len(self._ids), 0
        else:
            for leaf in attach(nodes, self._points, new, self._points[new]) if len(new) else ():
                self._divide(leaf, [*labels, *(node.name for node, _ in walk(nodes))])
            if are_new_facets:
                Namer(self._facts(self._ids.tolist()), labels).name(nodes)
        trees.note_changes(self._connection, tree.tree_id, size, changes)
        # A cluster with guests, or with new names, is always written again.
        is_redone = is_rebuilt or are_new_facets or list(tree.weights) == ["rhythm"]
        kept = {} if is_redone else {c.cluster_id: c for c in stored if not c.is_retired}
        for node, _ in walk(nodes):
            node.cluster_id = node.cluster_id or trees.add_cluster(self._connection, tree.tree_id)
        self._write_map(nodes, bool(kept), new)
        self._write(nodes, kept, new)
        self._retire(stored, {node.cluster_id for node, _ in walk(nodes)})

    def _is_curated(self, stored: Sequence[Cluster]) -> bool:
        built_on = {tree.within_id for tree in trees.read_trees(self._connection)}
        return any(cluster.label or cluster.cluster_id in built_on for cluster in stored)

    def _as_nodes(self, stored: Sequence[Cluster]) -> tuple[list[Node], list[Node]]:
        """Return every stored cluster as a node, and the top level, without lost tracks."""
        nodes: dict[int, Node] = {}
        top: list[Node] = []
        held = np.vstack([np.zeros((0, 4), np.int64), *(cluster.members for cluster in stored)])
        owners = np.repeat(np.arange(len(stored)), [len(cluster.members) for cluster in stored])
        rows = places_in(self._ids, held[:, 0])
        kept = np.flatnonzero(rows >= 0)
        kept = kept[np.argsort(owners[kept] * len(self._ids) + rows[kept])]
        rows, is_core = rows[kept], held[kept, 1] > 0
        ends = pairwise(owners[kept].searchsorted(np.arange(len(stored) + 1)).tolist())
        for cluster, (start, end) in zip(stored, ends, strict=True):
            names = cluster.cluster_id, cluster.automatic_name, cluster.traits
            node = Node(rows[start:end], is_core[start:end], [], *names)
            nodes[cluster.cluster_id] = node
            if not cluster.is_retired:
                (nodes[cluster.parent_id].children if cluster.parent_id else top).append(node)
        return list(nodes.values()), top

    def _write_map(self, nodes: Sequence[Node], is_kept: bool, new: IntArray) -> None:
        """Store each track's leaf and place. Between rebuilds, the dots stay where they are."""
        leaves = np.zeros_like(self._ids)
        for node, _ in walk(nodes):  # Parents come first, so the leaves remain.
            leaves[node.members] = node.cluster_id or 0
        if is_kept and self._map.size and nodes:
            places = np.full((len(self._ids), 2), np.nan)
            columns = places_in(self._map[0], self._ids)
            columns[new] = -1  # One whose audio was replaced has lost its old place.
            places[columns >= 0] = self._map[2:, columns[columns >= 0]].T
            places = with_new_places(places, self._points, leaves).clip(-10_000, 10_000)
        else:
            places = 10_000 * map_places(nodes, self._points[:])
        drawn = np.vstack([self._ids, leaves, np.rint(places).astype(np.int64).T])
        trees.write_map(self._connection, self._tree.tree_id, drawn)

    def _write(self, nodes: Sequence[Node], stored: Mapping[int, Cluster], new: IntArray) -> None:
        """Write the clusters, or of those in `stored` only what has changed."""
        at_home = {node: len(node.members) for node, _ in walk(nodes)}
        if nodes and list(self._tree.weights) == ["rhythm"]:
            self._attach_sections(nodes)
        rows: dict[Node | None, dict[str, Any]] = {}
        for node, parent in walk(nodes):
            rows[node] = {
                "id": node.cluster_id,
                "parent_id": parent and parent.cluster_id,
                "depth": rows[parent]["depth"] + 1 if parent else 0,
                "track_count": len(node.members),
                "automatic_name": node.name,
                "traits": node.traits,
                "is_leaf": not node.children,
                "is_retired": False,
            }
        is_changed = np.isin(self._ids, list(self._inputs.changed))
        is_changed[new] = True

        def is_as_it_was(node: Node) -> bool:
            old, row = stored.get(node.cluster_id or 0), rows[node]
            return (
                old is not None
                and (old.parent_id, old.depth, old.is_leaf)
                == (row["parent_id"], row["depth"], row["is_leaf"])
                and old.track_count == row["track_count"]
                and len(old.members) == len(node.members)
                and not is_changed[node.members].any()
            )

        due = {rows[node]["id"]: node for node in at_home if not is_as_it_was(node)}
        trees.write_clusters(self._connection, [rows[node] for node in due.values()])
        held = {i: self._members(node, at_home[node]) for i, node in due.items()}
        known = {i: (stored[i].members, held.pop(i)) for i in due if i in stored}
        trees.amend_members(self._connection, known)
        trees.replace_members(
            self._connection,
            {i: members[: at_home[due[i]]] for i, members in held.items()},
            {i: members[at_home[due[i]] :] for i, members in held.items()},
        )

    def _attach_sections(self, nodes: Sequence[Node]) -> None:
        """Add a track with several rhythms to the cluster of each, as a guest."""
        sections = embeddings.read_section_embeddings(self._connection)
        pairs = [(row, p) for row, i in enumerate(self._ids.tolist()) for p in sections.get(i, ())]
        if pairs:
            rows, places = zip(*pairs, strict=True)
            attach(
                nodes, self._points, np.array(rows), np.array(places, np.float32), as_guests=True
            )

    def _members(self, node: Node, at_home: int) -> Members:
        rows, ranks = node.members, self._ranks[node.members]
        centred = self._points[rows[:at_home]]
        centred -= centred.mean(axis=0)
        nearest = np.argsort(np.einsum("ij,ij->i", centred, centred), kind="stable")[:TYPICAL]
        typical = np.zeros(len(rows), np.int64)
        typical[nearest] = np.arange(1, len(nearest) + 1)
        within = np.where(ranks > 0, np.sort(ranks[ranks > 0]).searchsorted(ranks) + 1, 0)
        return np.column_stack([self._ids[rows], node.is_core, within, typical])

    def _retire(self, stored: Sequence[Cluster], kept: set[int | None]) -> None:
        gone = [cluster for cluster in stored if cluster.cluster_id not in kept]
        trees.retire(self._connection, [cluster.cluster_id for cluster in gone])
        for cluster in gone:
            if cluster.label and not cluster.is_retired:
                log.warning(
                    'The cluster "%s" has dissolved. Its name returns if its tracks regroup.',
                    cluster.label,
                )
