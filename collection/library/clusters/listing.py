"""Queries about the cluster trees."""

import json
from typing import Any

from sqlalchemy import select

from collection.errors import UnknownError
from collection.store.bulk import among
from collection.store.engine.database import Database
from collection.store.listings import LISTED
from collection.store.paging import Page, row_by_id
from collection.store.readonly import run_query, run_select
from collection.store.schema.tables import files, members, scores, tracks
from collection.table import Table
from collection.text import storable


def cluster(database: Database, cluster_id: int) -> Table:
    found = row_by_id(database, "cluster_tree", "cluster_id", cluster_id)
    if not found:
        raise UnknownError(f"There is no cluster {cluster_id}. See: collection clusters")
    return found


def tree(database: Database, name: str, opened_to: int | None = None) -> Table:
    """Each cluster directly before its children, the larger sibling first.

    With `opened_to`, only that cluster and those above it show their children. 0 opens none.
    """
    name, shown = storable(name), "true"
    if opened_to is not None:
        opened = [opened_to, *(own["cluster_id"] for own in ancestors(database, opened_to))]
        shown = f"(parent_id IS NULL OR parent_id {among(opened)})"
    sql = f"""SELECT * FROM cluster_tree WHERE tree = :name AND {shown}
        ORDER BY track_count, cluster_id DESC"""
    found = run_query(database, sql, {"name": name})
    is_named = run_query(database, "SELECT 1 FROM trees WHERE name = :name", {"name": name})
    if not is_named and name != "default":
        raise UnknownError(
            f'There is no tree "{name}". To make one: collection cluster --name NAME'
        )
    children: dict[int | None, list[int]] = {}
    for index, parent_id in enumerate(found.column("parent_id")):
        children.setdefault(parent_id, []).append(index)
    ordered, stack = [], children.get(None, [])
    while stack:
        index = stack.pop()
        ordered.append(found.rows[index])
        stack += children.get(found[index]["cluster_id"], [])
    return Table(found.columns, tuple(ordered))


def children(database: Database, name: str, parent_id: int | None) -> Table:
    below = "IS NULL" if parent_id is None else f"= {parent_id:d}"
    sql = f"SELECT * FROM cluster_tree WHERE tree = :name AND parent_id {below}"
    return run_query(
        database, f"{sql} ORDER BY track_count DESC, cluster_id", {"name": storable(name)}
    )


def clusters_of(database: Database, track_id: int) -> Table:
    sql = f"""
        SELECT c.tree, c.cluster_id, c.depth, c.name, c.track_count, m.ability_rank
        FROM cluster_tracks m JOIN cluster_tree c ON c.cluster_id = m.cluster_id
        WHERE m.track_id = {track_id:d}
        ORDER BY c.tree <> 'default', c.tree, c.depth, c.cluster_id"""
    return run_query(database, sql)


def cluster_tracks(
    database: Database, cluster_id: int, page: Page, *, by: str = "ability_rank"
) -> Table:
    """List a cluster's tracks by `ability_rank`, or only its typical ones by `typical_rank`."""
    known = cluster(database, cluster_id)[0]["cluster_id"]
    own = select(members).filter_by(cluster_id=known)
    own = own.where(members.c[by].is_not(None)) if by == "typical_rank" else own
    part = page.of(own.order_by(members.c[by].nulls_last(), members.c.track_id)).subquery()
    query = select(part.c[by].label("rank"), *part.c["is_core", "ability_rank", "typical_rank"])
    query = query.add_columns(*LISTED).select_from(
        tracks.join(files).join(scores).join(part, part.c.track_id == tracks.c.track_id)
    )
    return run_select(database, query.order_by(part.c[by].nulls_last(), part.c.track_id))


def definitions(database: Database) -> list[dict[str, Any]]:
    """List each tree's name, facet weights (as `mix`), condition and enclosing cluster."""
    sql = "SELECT name, mix, condition, within_id FROM trees ORDER BY tree_id"
    return [row | {"mix": json.loads(row["mix"])} for row in run_query(database, sql)]


def ancestors(database: Database, cluster_id: int) -> list[dict[str, Any]]:
    """List the clusters from the top level down to this one's parent."""
    rows: list[dict[str, Any]] = []
    while found := row_by_id(database, "cluster_tree", "cluster_id", cluster_id):
        rows.insert(0, {name: found[0][name] for name in ("cluster_id", "parent_id", "name")})
        cluster_id = found[0]["parent_id"] or 0
    return rows[:-1]


def tree_map(database: Database, name: str) -> dict[str, list[int]]:
    """Return four lists: the tracks, their leaves, and x and y from -10,000 to 10,000."""
    from collection.store.schema.blobs import unpack

    found = run_query(
        database, "SELECT map FROM trees WHERE name = :name", {"name": storable(name)}
    )
    lists = unpack(found[0]["map"]).tolist() if found and found[0]["map"] else [[]] * 4
    return dict(zip(("track_id", "cluster_id", "x", "y"), lists, strict=True))
