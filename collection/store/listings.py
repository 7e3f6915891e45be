"""The queries behind the listing commands. They read the public views, as users could."""

from collection.errors import CollectionError
from collection.store.database import Database
from collection.store.lookup import LARGEST_ID
from collection.store.readonly import condition_on_tracks, run_query
from collection.table import Table


def _listing(database: Database, sql: str, limit: int | None, **parameters: object) -> Table:
    # Telling the planner of the limit spares it a full sort.
    return run_query(database, sql if limit is None else f"{sql} LIMIT {limit:d}", parameters)


def _row(database: Database, view: str, key: str, value: int) -> Table:
    known = value if 0 <= value <= LARGEST_ID else -1
    return run_query(database, f"SELECT * FROM {view} WHERE {key} = {known:d}")


def track(database: Database, track_id: int) -> Table:
    return _row(database, "tracks", "track_id", track_id)


def features(database: Database, track_id: int) -> Table:
    return _row(database, "track_features", "track_id", track_id)


def cluster(database: Database, cluster_id: int) -> Table:
    found = _row(database, "cluster_tree", "cluster_id", cluster_id)
    if not found:
        raise CollectionError(f"There is no cluster {cluster_id}. See: collection clusters")
    return found


def top(
    database: Database, view: str, *, cluster_id: int | None, where: str | None, limit: int | None
) -> Table:
    conditions = ["1 = 1"]
    if cluster_id is not None:
        cluster(database, cluster_id)
        members = f"SELECT track_id FROM cluster_tracks WHERE cluster_id = {cluster_id:d}"
        conditions.append(f"track_id IN ({members})")
    if where:
        conditions.append(condition_on_tracks(where))
    sql = f"SELECT * FROM {view} WHERE {' AND '.join(conditions)} ORDER BY rank"
    return _listing(database, sql, limit)


def failures(database: Database, limit: int | None) -> Table:
    return _listing(database, "SELECT * FROM failures ORDER BY path", limit)


def failure_reasons(database: Database) -> Table:
    sql = "SELECT reason, count(*) AS files FROM failures GROUP BY reason ORDER BY 2 DESC, 1"
    return run_query(database, sql)


def status_counts(database: Database) -> dict[str, int]:
    found = run_query(database, "SELECT status, count(*) FROM tracks GROUP BY status")
    return dict.fromkeys(("ok", "pending", "failed", "missing"), 0) | dict(found.rows)


def totals(database: Database) -> Table:
    sql = """
        SELECT (SELECT coalesce(sum(duration_s), 0) FROM tracks WHERE status = 'ok') AS duration_s,
            (SELECT count(rank) FROM scores) AS ranked,
            (SELECT count(*) FROM cluster_tree WHERE tree = 'default') AS clusters"""
    return run_query(database, sql)


def last_runs(database: Database, limit: int) -> Table:
    return _listing(database, "SELECT * FROM runs ORDER BY run_id DESC", limit)


def tree(database: Database, name: str) -> Table:
    """Each cluster directly before its children, the larger sibling first."""
    sql = "SELECT * FROM cluster_tree WHERE tree = :name ORDER BY track_count, cluster_id DESC"
    found = run_query(database, sql, {"name": name})
    children: dict[int | None, list[int]] = {}
    for index, parent_id in enumerate(found.column("parent_id")):
        children.setdefault(parent_id, []).append(index)
    ordered, stack = [], children.get(None, [])
    while stack:
        index = stack.pop()
        ordered.append(found.rows[index])
        stack += children.get(found[index]["cluster_id"], [])
    return Table(found.columns, tuple(ordered))


def cluster_tracks(database: Database, cluster_id: int, limit: int | None) -> Table:
    cluster(database, cluster_id)
    sql = f"""
        SELECT c.ability_rank, t.track_id, t.path, t.title, t.artist, t.album, t.ability, c.is_core
        FROM cluster_tracks c JOIN tracks t ON t.track_id = c.track_id
        WHERE c.cluster_id = {cluster_id:d} ORDER BY c.ability_rank NULLS LAST, t.track_id"""
    return _listing(database, sql, limit)


def clusters_of(database: Database, track_id: int) -> Table:
    sql = f"""
        SELECT c.tree, c.cluster_id, c.depth, c.name, c.track_count, m.ability_rank
        FROM cluster_tracks m JOIN cluster_tree c ON c.cluster_id = m.cluster_id
        WHERE m.track_id = {track_id:d}
        ORDER BY c.tree <> 'default', c.tree, c.depth, c.cluster_id"""
    return run_query(database, sql)
