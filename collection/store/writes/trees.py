"""Cluster trees: what defines each, and its clusters."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, bindparam, delete, insert, select, update

from collection.store.schema import blobs
from collection.store.schema.tables import clusters, members, trees
from collection.store.writes.bulk import batches, fetch, insert_rows

DEFAULT = "default"


@dataclass(frozen=True)
class Tree:
    tree_id: int
    name: str
    weights: dict[str, float]
    condition: str | None
    within_id: int | None
    built_size: int
    changes: int  # Tracks that have come or gone since it was built.


@dataclass(frozen=True)
class Cluster:
    cluster_id: int
    parent_id: int | None
    automatic_name: str
    traits: str
    label: str | None
    is_retired: bool
    track_count: int
    depth: int
    is_leaf: bool
    members: NDArray[Any]  # A row of id and is_core for each track, with guests left out.


def read_trees(connection: Connection) -> list[Tree]:
    columns = trees.c["tree_id", "name", "mix", "condition", "within_id", "built_size", "changes"]
    rows = connection.execute(select(*columns).order_by(trees.c.tree_id))
    return [Tree(i, name, json.loads(weights), *rest) for i, name, weights, *rest in rows]


def define_tree(
    connection: Connection,
    name: str,
    weights: dict[str, float],
    where: str | None,
    within: int | None,
) -> None:
    """Store a tree's definition. A known tree keeps its clusters, and so their ids."""
    values = {"mix": json.dumps(weights), "condition": where, "within_id": within}
    if not connection.execute(update(trees).filter_by(name=name).values(values)).rowcount:
        connection.execute(insert(trees).values(name=name, built_size=0, changes=0, **values))


def note_changes(connection: Connection, tree_id: int, built_size: int, changes: int) -> None:
    values = {"built_size": built_size, "changes": changes}
    connection.execute(update(trees).filter_by(tree_id=tree_id).values(values))


def write_map(connection: Connection, tree_id: int, rows: NDArray[Any]) -> None:
    connection.execute(update(trees).filter_by(tree_id=tree_id).values(map=blobs.pack(rows)))


def read_map(connection: Connection, tree_id: int) -> NDArray[Any] | None:
    blob = connection.scalar(select(trees.c.map).filter_by(tree_id=tree_id))
    return None if blob is None else blobs.unpack(blob)


def drop_tree(connection: Connection, tree_id: int) -> None:
    connection.execute(delete(trees).filter_by(tree_id=tree_id))


def tree_of(connection: Connection, cluster_id: int) -> int | None:
    return connection.scalar(select(clusters.c.tree_id).filter_by(cluster_id=cluster_id))


def set_label(connection: Connection, cluster_id: int, label: str | None) -> None:
    connection.execute(update(clusters).filter_by(cluster_id=cluster_id).values(label=label))


def read_member_ids(connection: Connection, cluster_id: int) -> set[int]:
    return set(connection.scalars(select(members.c.track_id).filter_by(cluster_id=cluster_id)))


def read_clusters(connection: Connection, tree_id: int) -> list[Cluster]:
    """Read a tree's clusters, with parents before their children."""
    sql = f"""SELECT cluster_id, track_id, is_core FROM members WHERE NOT is_guest
        AND cluster_id IN (SELECT cluster_id FROM clusters WHERE tree_id = {tree_id:d})
        ORDER BY cluster_id, track_id"""
    held = np.fromiter(chain.from_iterable(fetch(connection, sql)), np.int64).reshape(-1, 3)
    owners = held[:, 0].copy()

    def members_of(cluster_id: int) -> NDArray[Any]:
        return held[owners.searchsorted(cluster_id) : owners.searchsorted(cluster_id, "right"), 1:]

    names = ("cluster_id", "parent_id", "automatic_name", "traits", "label", "is_retired")
    rows = select(*clusters.c[*names, "track_count", "depth", "is_leaf"]).filter_by(tree_id=tree_id)
    rows = rows.order_by(clusters.c.depth, clusters.c.cluster_id)
    return [
        Cluster(**row, members=members_of(row["cluster_id"]))
        for row in connection.execute(rows).mappings()
    ]


def add_cluster(connection: Connection, tree_id: int) -> int:
    """Add a blank cluster for `write_clusters` to fill in, and return its id."""
    blank = {"tree_id": tree_id, "depth": 0, "track_count": 0, "automatic_name": "", "traits": ""}
    return int(
        connection.execute(insert(clusters).returning(clusters.c.cluster_id), blank).scalar_one()
    )


def write_clusters(
    connection: Connection, rows: Sequence[dict[str, Any]], held: Iterable[Sequence[Any]]
) -> None:
    """Update clusters by the `id` in each row, and replace their members with `held`."""
    for batch in batches(row["id"] for row in rows):
        connection.execute(delete(members).where(members.c.cluster_id.in_(batch)))
    if rows:
        connection.execute(update(clusters).where(clusters.c.cluster_id == bindparam("id")), rows)
    insert_rows(connection, members, members.c.keys(), held)


def retire(connection: Connection, cluster_ids: Sequence[int]) -> None:
    """Remove clusters from their tree. Those that a user named or built on are only hidden."""
    is_built_on = clusters.c.cluster_id.in_(select(trees.c.within_id).where(trees.c.within_id > 0))
    for batch in batches(cluster_ids):
        chosen = clusters.c.cluster_id.in_(batch)
        connection.execute(update(clusters).where(chosen).values(is_retired=True))
        connection.execute(delete(clusters).where(chosen, clusters.c.label.is_(None), ~is_built_on))
