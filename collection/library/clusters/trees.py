"""Builds and drops trees, and names their clusters."""

from collection.errors import CollectionError, UnknownError
from collection.grouping.facets import ALL, parse_weights
from collection.library.arguments import checked_name
from collection.library.clusters.request import TreeRequest
from collection.store import trees
from collection.store.engine.database import Database
from collection.store.listings import cluster_row
from collection.store.readonly import check_condition, with_tags
from collection.text import storable


def build_tree(database: Database, request: TreeRequest) -> None:
    from collection.pipeline.organise import stages
    from collection.pipeline.organise.clustering import parents_first

    name, within, is_fresh = request.name, request.within, request.fresh
    weights = parse_weights(ALL if request.by is None else request.by)
    if within is not None:
        cluster_row(database, within)
    if where := with_tags(request.where, request.tags):
        check_condition(database, where)
    with database.writing() as connection:
        known = {tree.name: tree for tree in trees.read_trees(connection)}
        if name not in known or request.by is not None or request.is_narrowed:
            trees.define_tree(connection, name, weights, where or None, within)
            is_fresh |= name in known and known[name].weights != weights
        defined = trees.read_trees(connection)
        if len(parents_first(connection, defined)) < len(defined):
            raise CollectionError(f'Cluster {within} lies in "{name}" itself. Give another --name.')
        stages.build_tree(connection, name, is_fresh=is_fresh)


def drop_tree(database: Database, name: str) -> None:
    with database.writing() as connection:
        known = {tree.name: tree for tree in trees.read_trees(connection)}
        if name == trees.DEFAULT:
            raise CollectionError("The default tree cannot be dropped.")
        if name not in known:
            raise UnknownError(f'There is no tree "{storable(name)}".')
        for other in known.values():
            host = other.within_id and trees.tree_of(connection, other.within_id)
            if host == known[name].tree_id:
                raise CollectionError(f'The tree "{other.name}" lies within it. Drop that first.')
        trees.drop_tree(connection, known[name].tree_id)


def label(database: Database, cluster_id: int, name: str | None) -> None:
    cluster_id = cluster_row(database, cluster_id)["cluster_id"]
    database.write(trees.set_label, cluster_id, checked_name(name or "") or None)
