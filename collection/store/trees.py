"""Cluster trees."""

from collections.abc import Sequence

from sqlalchemy import Connection, delete, insert, select

from collection.grouping.tree import Node
from collection.store.bulk import insert_rows
from collection.store.schema import clusters, members, scores, trees


def replace_tree(connection: Connection, nodes: Sequence[Node], track_ids: Sequence[int]) -> None:
    connection.execute(delete(trees))
    tree_id = connection.scalar(insert(trees).values(name="default").returning(trees.c.tree_id))
    ranks = {
        i: rank for i, rank in connection.execute(select(*scores.c["track_id", "rank"])) if rank
    }
    stack: list[tuple[Node, int | None, int]] = [(node, None, 0) for node in nodes]
    while stack:
        node, parent_id, depth = stack.pop(0)
        row = insert(clusters).values(
            tree_id=tree_id,
            parent_id=parent_id,
            depth=depth,
            track_count=len(node.members),
            automatic_name=f"{len(node.members)} tracks",
            is_leaf=not node.children,
        )
        cluster_id = connection.scalar(row.returning(clusters.c.cluster_id))
        ids = [track_ids[index] for index in node.members]
        ranked = sorted((i for i in ids if i in ranks), key=ranks.__getitem__)
        place = {i: rank for rank, i in enumerate(ranked, 1)}
        rows = (
            (cluster_id, i, bool(core), place.get(i))
            for i, core in zip(ids, node.is_core, strict=True)
        )
        insert_rows(connection, members, members.c.keys(), rows)
        stack += [(child, cluster_id, depth + 1) for child in node.children]
