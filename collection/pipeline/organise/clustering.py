"""The stage that keeps every cluster tree current."""

import logging
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from sqlalchemy import Connection

from collection.errors import CollectionError
from collection.features.arrays import FloatArray, IntArray
from collection.grouping.facets import ALL, usable_weights
from collection.grouping.layout import map_places, with_new_places
from collection.grouping.names import Namer
from collection.grouping.traits import FACTS
from collection.grouping.tree import Node, build_tree, children_of, walk
from collection.grouping.tree_updates import SIGNIFICANT_CHANGE, attach, inherit_ids, prune_empty
from collection.pipeline.organise.facet_vectors import facet_vectors
from collection.store.queries.readonly import matching
from collection.store.writes import analyses, embeddings, scores, settings, trees
from collection.store.writes.embeddings import Embeddings
from collection.store.writes.trees import Cluster, Tree

TYPICAL = 5

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TreeInputs:
    embedded: Embeddings
    music: Sequence[int]  # The tracks that may be clustered.
    ranks: Mapping[int, int]
    changed: Set[int]  # Those whose scores or embeddings are new.
    has_styles: bool
    have_facets_changed: bool


def update_trees(connection: Connection, inputs: TreeInputs, rebuild: Mapping[str, bool]) -> None:
    if not any(tree.name == trees.DEFAULT for tree in trees.read_trees(connection)):
        trees.define_tree(connection, trees.DEFAULT, ALL, None, None)
    _update(connection, parents_first(connection, trees.read_trees(connection)), inputs, rebuild)


def build_alone(connection: Connection, name: str, *, is_fresh: bool) -> bool:
    """Build a tree within a cluster from those tracks alone, unless other trees rest on it."""
    known = trees.read_trees(connection)
    [tree] = (own for own in known if own.name == name)
    hosts = {trees.tree_of(connection, own.within_id) for own in known if own.within_id}
    if tree.within_id is None or tree.tree_id in hosts:
        return False
    embedded = embeddings.read_embeddings(connection, tree.within_id)
    found = analyses.read_descriptors(
        connection, ("audio_key", "start_s"), embedded.track_ids.tolist()
    )
    music = [
        t["track_id"] for t in sorted(found, key=lambda t: (t["audio_key"] or "", t["start_s"]))
    ]
    has_styles = bool(settings.get(connection, settings.HAS_STYLES))
    inputs = TreeInputs(
        embedded, music, scores.read_ranks(connection, music), set(), has_styles, False
    )
    _update(connection, [tree], inputs, {name: is_fresh})
    return True


def _update(
    connection: Connection, chosen: Sequence[Tree], inputs: TreeInputs, rebuild: Mapping[str, bool]
) -> None:
    for tree in chosen:
        try:
            ids = _scope(connection, tree, inputs.music)
        except CollectionError as error:
            log.warning('The tree "%s" was left as it is. %s', tree.name, error)
            continue
        own = inputs.embedded.points[inputs.embedded.track_ids.searchsorted(ids)]
        weights = usable_weights(tree.weights, has_styles=inputs.has_styles)
        has, vectors = facet_vectors(connection, ids, own, weights)
        _TreeUpdater(connection, tree, inputs, ids[has], vectors[has]).update(rebuild)


def parents_first(connection: Connection, known: Sequence[Tree]) -> list[Tree]:
    """Order trees so that each follows the one it lies within. Circular ones are left out."""
    hosts = {t.tree_id: t.within_id and trees.tree_of(connection, t.within_id) for t in known}
    ordered: dict[int | None, Tree] = {}
    for _ in known:
        ordered |= {t.tree_id: t for t in known if hosts[t.tree_id] in (None, *ordered)}
    return list(ordered.values())


def _scope(connection: Connection, tree: Tree, music: Sequence[int]) -> IntArray:
    allowed = set(music)
    if tree.within_id is not None:
        allowed &= trees.read_member_ids(connection, tree.within_id)
    if tree.condition is not None:
        allowed &= matching(connection, tree.condition)
    return np.array([track_id for track_id in music if track_id in allowed], np.int64)


class _TreeUpdater:
    """Updates one tree. It works with row numbers in `ids`, and stores the ids themselves."""

    def __init__(
        self,
        connection: Connection,
        tree: Tree,
        inputs: TreeInputs,
        ids: IntArray,
        at: FloatArray,
    ) -> None:
        self._connection, self._tree, self._inputs = connection, tree, inputs
        self._ids, self._points = ids, at
        self._row_of = {track_id: row for row, track_id in enumerate(ids.tolist())}
        self._ranks = np.array([inputs.ranks.get(i, 0) for i in self._row_of], np.int64)

    @cached_property
    def _namer(self) -> Namer:
        return Namer(self._facts(list(self._row_of)))

    def _facts(self, track_ids: Sequence[int]) -> list[dict[str, Any]]:
        found = {
            t["track_id"]: t for t in analyses.read_descriptors(self._connection, FACTS, track_ids)
        }
        return [found[track_id] for track_id in track_ids]

    def _divide(self, leaf: Node) -> None:
        """Give a leaf children. Their names need only its own tracks' facts."""
        rows = np.sort(leaf.members)
        leaf.children = children_of(self._points, rows)
        below = [leaf, *(node for node, _ in walk(leaf.children))]
        for node in below:
            node.members = rows.searchsorted(node.members)
        Namer(self._facts(self._ids[rows].tolist())).name(leaf.children, leaf)
        for node in below:
            node.members = rows[node.members]

    def update(self, rebuild: Mapping[str, bool]) -> None:
        tree, stored = self._tree, trees.read_clusters(self._connection, self._tree.tree_id)
        earlier, nodes = self._as_nodes(stored)
        held = np.concatenate([self._ids[:0], *(node.members for node in nodes)])
        new = np.setdiff1d(np.arange(len(self._ids)), held)
        before = sum(len(c.members) for c in stored if c.parent_id is None and not c.is_retired)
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
        if is_rebuilt:
            nodes = build_tree(self._points, () if rebuild.get(tree.name) else nodes)
            inherit_ids(nodes, earlier)
            self._namer.name(nodes)
            size, changes = len(self._ids), 0
        else:
            for leaf in attach(nodes, self._points, new, self._points[new]) if len(new) else ():
                self._divide(leaf)
            if are_new_facets:
                self._namer.name(nodes)
        trees.note_changes(self._connection, tree.tree_id, size, changes)
        # A cluster with guests, or with new names, is always written again.
        is_redone = is_rebuilt or are_new_facets or list(tree.weights) == ["rhythm"]
        self._write(
            nodes, {} if is_redone else {c.cluster_id: c for c in stored if not c.is_retired}
        )
        self._retire(stored, {node.cluster_id for node, _ in walk(nodes)})

    def _is_curated(self, stored: Sequence[Cluster]) -> bool:
        built_on = {tree.within_id for tree in trees.read_trees(self._connection)}
        return any(cluster.label or cluster.cluster_id in built_on for cluster in stored)

    def _as_nodes(self, stored: Sequence[Cluster]) -> tuple[list[Node], list[Node]]:
        """Return every stored cluster as a node, and the top level, without lost tracks."""
        nodes: dict[int, Node] = {}
        top: list[Node] = []
        most = max([self._ids.max(initial=0), *(c.members.max(initial=0) for c in stored)])
        row_of = np.full(most + 1, -1)
        row_of[self._ids] = np.arange(len(self._ids))
        for cluster in stored:
            rows = row_of[cluster.members[:, 0]]
            kept = np.argsort(rows)[np.sum(rows < 0) :]
            rows, is_core = rows[kept], cluster.members[kept, 1]
            node = Node(
                rows, is_core > 0, [], cluster.cluster_id, cluster.automatic_name, cluster.traits
            )
            nodes[cluster.cluster_id] = node
            if not cluster.is_retired:
                (nodes[cluster.parent_id].children if cluster.parent_id else top).append(node)
        return list(nodes.values()), top

    def _places(self, nodes: Sequence[Node], is_kept: bool) -> IntArray:
        """Return each track's place on the map. Between rebuilds, the dots stay where they are."""
        old = trees.read_map(self._connection, self._tree.tree_id) if is_kept else None
        if old is None or not old.size or not nodes:
            return np.rint(10_000 * map_places(nodes, self._points)).astype(np.int64)
        places = np.full((len(self._ids), 2), np.nan)
        _, rows, columns = np.intersect1d(self._ids, old[0], return_indices=True)
        places[rows] = old[2:, columns].T
        return np.rint(with_new_places(places, self._points)).clip(-10_000, 10_000).astype(np.int64)

    def _write(self, nodes: Sequence[Node], stored: Mapping[int, Cluster]) -> None:
        """Write the clusters, but for those of `stored` that are as they were."""
        places = self._places(nodes, bool(stored))
        at_home = {node: len(node.members) for node, _ in walk(nodes)}
        if nodes and list(self._tree.weights) == ["rhythm"]:
            self._attach_sections(nodes)
        rows: dict[Node | None, dict[str, Any]] = {}
        for node, parent in walk(nodes):
            node.cluster_id = node.cluster_id or trees.add_cluster(
                self._connection, self._tree.tree_id
            )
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

        def is_as_it_was(node: Node) -> bool:
            old, row = stored.get(node.cluster_id or 0), rows[node]
            return (
                old is not None
                and (old.parent_id, old.depth, old.is_leaf)
                == (row["parent_id"], row["depth"], row["is_leaf"])
                and old.track_count == row["track_count"]
                and np.array_equal(old.members[:, 0], np.sort(self._ids[node.members]))
                and not is_changed[node.members].any()
            )

        due = [node for node in at_home if not is_as_it_was(node)]
        held = (row for node in due for row in self._members(node, at_home[node]))
        trees.write_clusters(self._connection, [rows[node] for node in due], held)
        leaves = np.zeros_like(self._ids)
        for node, count in at_home.items():  # Parents come first, so the leaves remain.
            leaves[node.members[:count]] = rows[node]["id"]
        drawn = np.vstack([self._ids, leaves, places.T])
        trees.write_map(self._connection, self._tree.tree_id, drawn)

    def _attach_sections(self, nodes: Sequence[Node]) -> None:
        """Add a track with several rhythms to the cluster of each, as a guest."""
        sections = embeddings.read_section_embeddings(self._connection)
        pairs = [(row, p) for i, row in self._row_of.items() for p in sections.get(i, ())]
        if pairs:
            rows, places = zip(*pairs, strict=True)
            attach(
                nodes, self._points, np.array(rows), np.array(places, np.float32), as_guests=True
            )

    def _members(self, node: Node, at_home: int) -> Iterator[tuple[Any, ...]]:
        rows, ranks = node.members, self._ranks[node.members]
        own = self._points[rows[:at_home]]
        nearest = np.argsort(np.square(own - own.mean(axis=0)).sum(axis=1), kind="stable")[:TYPICAL]
        typical = {place: rank for rank, place in enumerate(nearest.tolist(), 1)}
        within = np.where(ranks > 0, np.sort(ranks[ranks > 0]).searchsorted(ranks) + 1, 0).tolist()
        ids, is_core = self._ids[rows].tolist(), node.is_core.tolist()
        for i in np.argsort(self._ids[rows]).tolist():
            standing = within[i] or None, typical.get(i)
            yield (node.cluster_id, ids[i], is_core[i], i >= at_home, *standing)

    def _retire(self, stored: Sequence[Cluster], kept: set[int | None]) -> None:
        gone = [cluster for cluster in stored if cluster.cluster_id not in kept]
        trees.retire(self._connection, [cluster.cluster_id for cluster in gone])
        for cluster in gone:
            if cluster.label and not cluster.is_retired:
                log.warning(
                    'The cluster "%s" has dissolved. Its name returns if its tracks regroup.',
                    cluster.label,
                )
