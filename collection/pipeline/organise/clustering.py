"""The stage that keeps every cluster tree current."""

import logging
from collections.abc import Mapping, Sequence

import numpy as np
from sqlalchemy import Connection

from collection.errors import CollectionError
from collection.features.arrays import IntArray, places_in
from collection.grouping.facets import ALL, usable_weights
from collection.pipeline.organise import standings
from collection.pipeline.organise.facet_vectors import facet_vectors
from collection.pipeline.organise.tree_updater import TreeInputs, TreeUpdater
from collection.store import descriptors, embeddings, settings, trees
from collection.store.readonly import matching
from collection.store.trees import Tree

log = logging.getLogger(__name__)


def update_trees(connection: Connection, inputs: TreeInputs, rebuild: Mapping[str, bool]) -> None:
    if not any(tree.name == trees.DEFAULT for tree in trees.read_trees(connection)):
        trees.define_tree(connection, trees.DEFAULT, ALL, None, None)
    _update(connection, parents_first(connection, trees.read_trees(connection)), inputs, rebuild)


def build_alone(connection: Connection, name: str, *, is_fresh: bool) -> bool:
    """Build a tree within a cluster from those tracks alone, unless other trees rest on it."""
    known = trees.read_trees(connection)
    [tree] = (other for other in known if other.name == name)
    hosts = {trees.tree_of(connection, other.within_id) for other in known if other.within_id}
    if tree.within_id is None or tree.tree_id in hosts:
        return False
    embedded = embeddings.read_embeddings(connection, tree.within_id)
    keys = descriptors.read_tracks(
        connection, ("audio_key", "start_s"), embedded.track_ids.tolist()
    )
    music = sorted(keys, key=lambda i: (keys[i]["audio_key"] or "", keys[i]["start_s"]))
    ranks = standings.read_ranks(connection, music)
    ranked = np.array(sorted(ranks, key=ranks.__getitem__), np.int64)
    has_styles = bool(settings.get(connection, settings.HAS_STYLES))
    inputs = TreeInputs(embedded, np.array(music, np.int64), ranked, set(), has_styles, False)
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
        rows = places_in(inputs.embedded.track_ids, ids)
        weights = usable_weights(tree.weights, has_styles=inputs.has_styles)
        has, vectors = facet_vectors(connection, ids, inputs.embedded.points, weights, rows=rows)
        TreeUpdater(connection, tree, inputs, ids[has], vectors).update(rebuild)


def parents_first(connection: Connection, known: Sequence[Tree]) -> list[Tree]:
    """Order trees so that each follows the one it lies within. Circular ones are left out."""
    hosts = {t.tree_id: t.within_id and trees.tree_of(connection, t.within_id) for t in known}
    ordered: dict[int | None, Tree] = {}
    for _ in known:
        ordered |= {t.tree_id: t for t in known if hosts[t.tree_id] in (None, *ordered)}
    return list(ordered.values())


def _scope(connection: Connection, tree: Tree, music: IntArray) -> IntArray:
    if tree.within_id is not None:
        music = music[np.isin(music, list(trees.read_member_ids(connection, tree.within_id)))]
    if tree.condition is not None:
        music = music[np.isin(music, list(matching(connection, tree.condition)))]
    return music
