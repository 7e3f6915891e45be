"""Cluster trees: what defines each, and its clusters."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, bindparam, delete, insert, select, update

from collection.store.bulk import add_row, batches, delete_rows, fetch, insert_rows, update_rows
from collection.store.schema import blobs
from collection.store.schema.tables import clusters, members, trees

DEFAULT = "default"

# A row for each track: its id, is_core, ability_rank and typical_rank, with 0 for NULL.
Members = NDArray[np.int64]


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
    members: Members  # With guests left out.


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


def read_map(connection: Connection, tree_id: int) -> NDArray[Any]:
    blob = connection.scalar(select(trees.c.map).filter_by(tree_id=tree_id))
    return np.zeros((4, 0), np.int32) if blob is None else blobs.unpack(blob)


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
    # One number for each member, and one text for each cluster, spare Python a tuple for each.
    packed = """CAST(track_id AS BIGINT) * 4294967296 + coalesce(ability_rank, 0) * 16
        + coalesce(typical_rank, 0) * 2 + CASE WHEN is_core THEN 1 ELSE 0 END"""
    join = "group_concat" if connection.dialect.name == "sqlite" else "string_agg"
    sql = f"""SELECT cluster_id, count(*), {join}(CAST({packed} AS TEXT), ',') FROM members
        WHERE NOT is_guest
        AND cluster_id IN (SELECT cluster_id FROM clusters WHERE tree_id = {tree_id:d})
        GROUP BY cluster_id"""
    ids, counts, texts = list(zip(*fetch(connection, sql), strict=True)) or [()] * 3
    numbers = np.fromstring(",".join(texts), np.int64, sep=",")
    held = np.column_stack([numbers >> 32, numbers & 1, numbers >> 4 & 0xFFFFFFF, numbers >> 1 & 7])
    members_of = dict(zip(ids, np.split(held, list(accumulate(counts))), strict=False))
    names = ("cluster_id", "parent_id", "automatic_name", "traits", "label", "is_retired")
    rows = select(*clusters.c[*names, "track_count", "depth", "is_leaf"]).filter_by(tree_id=tree_id)
    rows = rows.order_by(clusters.c.depth, clusters.c.cluster_id)
    stored = connection.execute(rows).all()
    return [Cluster(*row, members_of.get(row[0], held[:0])) for row in stored]  # type: ignore[call-arg]


def add_cluster(connection: Connection, tree_id: int) -> int:
    """Add a blank cluster for `write_clusters` to fill in, and return its id."""
    blank = {"depth": 0, "track_count": 0, "automatic_name": "", "traits": ""}
    return add_row(connection, clusters, tree_id=tree_id, **blank)


def write_clusters(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    """Update clusters by the `id` in each row."""
    if rows:
        connection.execute(update(clusters).where(clusters.c.cluster_id == bindparam("id")), rows)


def replace_members(
    connection: Connection, held: Mapping[int, Members], guests: Mapping[int, Members]
) -> None:
    """Replace all the members of these clusters."""
    delete_rows(connection, held, members.c.cluster_id)
    _insert_members(connection, held, are_guests=False)
    _insert_members(connection, guests, are_guests=True)


def amend_members(connection: Connection, changes: Mapping[int, tuple[Members, Members]]) -> None:
    """Write what differs between each cluster's stored members and its present ones."""
    left, arrived, changed = [], {}, [np.zeros((0, 5), np.int64)]
    for cluster_id, (old, new) in changes.items():
        _, was, now = np.intersect1d(old[:, 0], new[:, 0], assume_unique=True, return_indices=True)
        left += [{"cluster": cluster_id, "track": i} for i in np.delete(old[:, 0], was).tolist()]
        arrived[cluster_id] = np.delete(new, now, axis=0)
        differing = new[now[(old[was] != new[now]).any(axis=1)]]
        changed.append(np.insert(differing, 0, cluster_id, axis=1))
    if left:
        keys: dict[str, Any] = {"cluster_id": bindparam("cluster"), "track_id": bindparam("track")}
        connection.execute(delete(members).filter_by(**keys), left)
    names = ("cluster_id", "track_id", "is_core", "ability_rank", "typical_rank")
    columns = dict(zip(names, np.vstack(changed).T, strict=True))
    update_rows(connection, members, columns, is_zero_null=True)
    _insert_members(connection, arrived, are_guests=False)


def _insert_members(
    connection: Connection, held: Mapping[int, Members], *, are_guests: bool
) -> None:
    rows = (
        (cluster_id, track_id, bool(is_core), are_guests, rank or None, typical or None)
        for cluster_id, of_cluster in held.items()
        for track_id, is_core, rank, typical in of_cluster[np.argsort(of_cluster[:, 0])].tolist()
    )
    insert_rows(connection, members, members.c.keys(), rows)


def retire(connection: Connection, cluster_ids: Sequence[int]) -> None:
    """Remove clusters from their tree. Those that a user named or built on are only hidden."""
    is_built_on = clusters.c.cluster_id.in_(select(trees.c.within_id).where(trees.c.within_id > 0))
    for batch in batches(cluster_ids):
        chosen = clusters.c.cluster_id.in_(batch)
        connection.execute(update(clusters).where(chosen).values(is_retired=True))
        connection.execute(delete(clusters).where(chosen, clusters.c.label.is_(None), ~is_built_on))
