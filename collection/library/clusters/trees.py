"""What users decide about their library: trees, names, exclusions, and what to forget."""

import re

from sqlalchemy import Connection

from collection.errors import CollectionError, UnknownError
from collection.grouping.facets import ALL, FacetWeights, parse_weights
from collection.grouping.linked import groups
from collection.library.clusters import listing as clusters_sql
from collection.paths import PathName, absolute, is_within, readable
from collection.pipeline import catalogue
from collection.store import descriptors, exclusions, roots, scores, trees
from collection.store.engine.database import Database
from collection.store.engine.lock import sole_run
from collection.store.exclusions import Rule
from collection.store.readonly import check_condition, without_literals
from collection.text import storable

LONGEST_NAME = 200
_RESULTS = re.compile(
    r"\b(is_excluded|top_(tracks|singers|artists|albums)|albums|album_id|track_artists|similar_tracks|cluster_(tree|tracks)|works"
    r"|work_(tracks|timing))\b",
    re.IGNORECASE,
)


def _organise(connection: Connection) -> None:
    from collection.pipeline.organise.stages import organise

    organise(connection)


def _name(text: str) -> str:
    if len(text) > LONGEST_NAME:
        raise CollectionError(f"A name may have {LONGEST_NAME} characters, not {len(text):,}.")
    return storable(text)


def build_tree(
    database: Database,
    name: str,
    by: str | FacetWeights | None,
    within: int | None,
    where: str | None,
    is_fresh: bool,
) -> str:
    """Define and build a tree, and return its name as it is stored."""
    from collection.pipeline.organise import stages
    from collection.pipeline.organise.clustering import parents_first

    name, weights = _name(name), parse_weights(ALL if by is None else by)
    if not name:
        raise CollectionError("A tree needs a name.")
    if name == trees.DEFAULT and (within is not None or where):
        raise CollectionError("The default tree holds the whole library. Give this one a --name.")
    if within is not None:
        within = clusters_sql.cluster(database, within)[0]["cluster_id"]
    if where:
        check_condition(database, where)
    with database.writing() as connection:
        known = {tree.name: tree for tree in trees.read_trees(connection)}
        if name not in known or by is not None or within is not None or where:
            trees.define_tree(connection, name, weights, where or None, within)
            is_fresh |= name in known and known[name].weights != weights
        defined = trees.read_trees(connection)
        if len(parents_first(connection, defined)) < len(defined):
            raise CollectionError(f'Cluster {within} lies in "{name}" itself. Give another --name.')
        stages.build_tree(connection, name, is_fresh=is_fresh)
    return name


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
    cluster_id = clusters_sql.cluster(database, cluster_id)[0]["cluster_id"]
    with database.writing() as connection:
        trees.set_label(connection, cluster_id, _name(name or "") or None)


def exclude(
    database: Database,
    track_id: int | None,
    folder: PathName | None,
    where: str | None,
    is_undone: bool,
) -> None:
    if sum(given is not None for given in (track_id, folder, where)) != 1:
        raise CollectionError("Give one of a track, a folder and a condition.")
    if where is not None:
        rule = Rule("where", where.strip())
        if not is_undone:
            check_condition(database, where)
            _refuse_circular(where)
    elif folder is not None:
        rule = Rule("folder", readable(absolute(folder)))
    else:
        rule = Rule("track", str(track_id))
    with database.writing() as connection:
        if is_undone:
            if not exclusions.remove_rule(connection, rule):
                raise CollectionError(
                    "No rule names that. One on a folder, a condition or a copy may cover it. "
                    "To list them: collection exclude"
                )
        else:
            paths = descriptors.read_values(connection, "path").values() if folder else ()
            if folder and not any(is_within(path, rule.value) for path in paths):
                raise CollectionError(f"The library has no tracks in {rule.value}.")
            exclusions.add_rule(connection, rule)
        _organise(connection)


def _refuse_circular(where: str) -> None:
    """Refuse a condition that reads results, since the exclusion would change them."""
    if found := _RESULTS.search(without_literals(where)):
        raise CollectionError(
            f"An exclusion cannot read {found[0]}, which it would change. Look the tracks up with "
            'collection sql, and give their ids: --where "track_id IN (1, 2, 3)"'
        )


def forget(database: Database, folder: PathName | None) -> int:
    path = None if folder is None else absolute(folder)
    with sole_run(database), database.writing() as connection:
        within = [r.path for r in roots.read_roots(connection) if path and is_within(r.path, path)]
        copies = groups(scores.read_copies(connection))
        count = catalogue.forget(connection, path)
        exclusions.pass_to_copies(connection, copies)
        if path and not (count or within):
            raise CollectionError(f"The library has no tracks in {readable(path)}.")
        for root in within:
            roots.drop_root(connection, root)
        _organise(connection)
    return count
