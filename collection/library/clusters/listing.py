"""Lists the trees, their clusters and each cluster's tracks."""

import json
from operator import itemgetter
from typing import Any

from sqlalchemy import select

from collection.errors import UnknownError
from collection.store.bulk import among
from collection.store.engine.database import Database
from collection.store.listings import LISTED, SCORED, cluster_row, row_by_id, with_previews
from collection.store.readonly import run_query, run_select
from collection.store.schema.tables import members, tracks
from collection.table import Page, Table
from collection.text import storable

_MEMBER_COLUMNS = "ability_rank track_id path title artist album ability is_core typical_rank"


def definitions(database: Database) -> list[dict[str, Any]]:
    """List each tree's name, facet weights (as `mix`), condition and enclosing cluster."""
    sql = "SELECT name, mix, condition, within_id FROM trees ORDER BY tree_id"
    return [row | {"mix": json.loads(row["mix"])} for row in run_query(database, sql)]


def tree(database: Database, name: str, opened_to: int | None = None) -> Table:
    """List each cluster directly before its children, the larger sibling first.

    With `opened_to`, only that cluster and those above it show their children. 0 opens none.
    """
    name, shown = storable(name), "true"
    if opened_to is not None:
        opened = [opened_to, *(row["cluster_id"] for row in _ancestors(database, opened_to))]
        shown = f"(parent_id IS NULL OR parent_id {among(opened)})"
    if name != "default" and name not in (row["name"] for row in definitions(database)):
        raise UnknownError(
            f'There is no tree "{name}". To make one: collection cluster --name NAME'
        )
    sql = f"""SELECT * FROM cluster_tree WHERE tree = :name AND {shown}
        ORDER BY track_count, cluster_id DESC"""
    clusters = run_query(database, sql, {"name": name})
    children: dict[int | None, list[int]] = {}
    for index, parent_id in enumerate(clusters.column("parent_id")):
        children.setdefault(parent_id, []).append(index)
    ordered, stack = [], children.get(None, [])
    while stack:
        index = stack.pop()
        ordered.append(clusters.rows[index])
        stack += children.get(clusters[index]["cluster_id"], [])
    return Table(clusters.columns, tuple(ordered))


def whole_cluster(database: Database, cluster_id: int) -> dict[str, Any]:
    return cluster_row(database, cluster_id) | {
        "ancestors": _ancestors(database, cluster_id),
        "typical": with_previews(
            database, track_page(database, cluster_id, Page(), by="typical_rank")
        ),
    }


def _ancestors(database: Database, cluster_id: int) -> list[dict[str, Any]]:
    """List the clusters from the top level down to this one's parent."""
    rows: list[dict[str, Any]] = []
    while row := row_by_id(database, "cluster_tree", "cluster_id", cluster_id):
        rows.insert(0, {name: row[name] for name in ("cluster_id", "parent_id", "name")})
        cluster_id = row["parent_id"] or 0
    return rows[:-1]


def track_page(
    database: Database, cluster_id: int, page: Page, *, by: str = "ability_rank"
) -> Table:
    """List a cluster's tracks by `ability_rank`, or only its typical ones by `typical_rank`."""
    held = select(members).filter_by(cluster_id=cluster_row(database, cluster_id)["cluster_id"])
    held = held.where(members.c[by].is_not(None)) if by == "typical_rank" else held
    held = held.order_by(members.c[by].nulls_last(), members.c.track_id)
    part = held.offset(page.offset or None).limit(page.limit).subquery()
    ranks = part.c[by].label("rank"), *part.c["is_core", "ability_rank", "typical_rank"]
    joined = SCORED.join(part, part.c.track_id == tracks.c.track_id)
    query = select(*ranks, *LISTED).select_from(joined)
    return run_select(database, query.order_by(part.c[by].nulls_last(), part.c.track_id))


def cluster_tracks(database: Database, cluster_id: int, page: Page) -> Table:
    """List the tracks with the columns of the command `clusters`."""
    columns, rows = tuple(_MEMBER_COLUMNS.split()), track_page(database, cluster_id, page)
    return Table(columns, tuple(map(itemgetter(*columns), rows)))
