"""The queries behind the listing commands. They read the public views, as users could."""

from collections.abc import Sequence
from typing import Any

from collection.errors import UnknownError
from collection.store.bulk import batches
from collection.store.database import Database
from collection.store.lookup import LARGEST_ID
from collection.store.readonly import condition_on_tracks, run_query
from collection.table import Table
from collection.text import storable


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


def segments(database: Database, track_id: int) -> Table:
    sql = f"SELECT * FROM rhythm_segments WHERE track_id = {track_id:d} ORDER BY start_s"
    return run_query(database, sql)


def columns(database: Database, view: str) -> tuple[str, ...]:
    return _listing(database, f"SELECT * FROM {view}", 0).columns


def exclusions(database: Database) -> Table:
    return run_query(database, "SELECT kind, value FROM exclusions ORDER BY exclusion_id")


def cluster(database: Database, cluster_id: int) -> Table:
    found = _row(database, "cluster_tree", "cluster_id", cluster_id)
    if not found:
        raise UnknownError(f"There is no cluster {cluster_id}. See: collection clusters")
    return found


def top(
    database: Database,
    view: str,
    *,
    cluster_id: int | None,
    where: str | None,
    is_played: bool,
    limit: int | None,
) -> Table:
    conditions = ["NOT is_machine_timed" if is_played and view == "top_tracks" else "1 = 1"]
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


def status_counts(database: Database) -> tuple[dict[str, int], float]:
    """The tracks of each status, and the seconds of those that are ok, in one pass."""
    states = ("ok", "pending", "failed", "missing")
    sql = """
        SELECT count(*) FILTER (WHERE is_there AND is_analysed),
            count(*) FILTER (WHERE is_there AND NOT is_analysed AND NOT has_failed),
            count(*) FILTER (WHERE is_there AND NOT is_analysed AND has_failed),
            count(*) FILTER (WHERE NOT is_there), sum(duration_s) FILTER (WHERE is_there)
        FROM (SELECT NOT (f.is_missing OR t.is_dropped) AS is_there, t.duration_s,
                t.analysed_at IS NOT NULL AS is_analysed, f.failure_reason IS NOT NULL AS has_failed
            FROM track_rows t JOIN files f ON f.file_id = t.file_id) AS listed"""
    *counts, duration_s = run_query(database, sql).rows[0]
    return dict(zip(states, counts, strict=True)), duration_s or 0.0


def totals(database: Database) -> Table:
    sql = """
        SELECT (SELECT coalesce(max(rank), 0) FROM standings) AS ranked,
            (SELECT count(*) FROM cluster_tree WHERE tree = 'default') AS clusters,
            (SELECT count(*) FROM works) AS works"""
    return run_query(database, sql)


def last_runs(database: Database, limit: int) -> Table:
    sql = """SELECT run_id, started_at, finished_at, outcome, stage, done, total, analysed, failed
        FROM runs ORDER BY run_id DESC"""
    return _listing(database, sql, limit)


def tree(database: Database, name: str) -> Table:
    """Each cluster directly before its children, the larger sibling first."""
    name = storable(name)
    sql = "SELECT * FROM cluster_tree WHERE tree = :name ORDER BY track_count, cluster_id DESC"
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


def cluster_tracks(database: Database, cluster_id: int, limit: int | None) -> Table:
    cluster(database, cluster_id)
    sql = f"""
        SELECT c.ability_rank, t.track_id, t.path, t.title, t.artist, t.album, t.ability, c.is_core,
            c.typical_rank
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


def neighbours(database: Database, found: Sequence[tuple[int, float]]) -> Table:
    """Tracks, given with their distances, in that order."""
    columns = ("track_id", "path", "title", "artist", "album", "ability")
    rows: dict[int, tuple[Any, ...]] = {}
    for batch in batches(track_id for track_id, _ in found):
        ids = ", ".join(f"{track_id:d}" for track_id in batch)
        sql = f"SELECT {', '.join(columns)} FROM tracks WHERE track_id IN ({ids})"
        rows |= {row[0]: row for row in run_query(database, sql).rows}
    kept = [(rows[track_id], distance) for track_id, distance in found if track_id in rows]
    listed = tuple((rank, *row, distance) for rank, (row, distance) in enumerate(kept, 1))
    return Table(("rank", *columns, "distance"), listed)


def stored(database: Database, track_id: int, facet: str) -> list[tuple[int, float]]:
    """The neighbours that the last run found, with their distances."""
    sql = """SELECT neighbour_id, distance FROM similar_tracks
        WHERE track_id = :id AND facet = :facet ORDER BY rank"""
    found = run_query(database, sql, {"id": track_id, "facet": facet})
    return [(neighbour_id, distance) for neighbour_id, distance in found.rows]


def of_like_ability(
    database: Database, ability: float, others_than: int, limit: int | None
) -> list[tuple[int, float]]:
    sql = """
        SELECT s.track_id, abs(s.ability - :ability) FROM scores s
        JOIN standings p ON p.track_id = s.track_id
        WHERE p.rank IS NOT NULL AND s.track_id <> :own ORDER BY 2, 1"""
    found = _listing(database, sql, limit, ability=ability, own=others_than)
    return [(track_id, distance) for track_id, distance in found.rows]


def copies_of(database: Database, track_id: int) -> Table:
    """The other copies of the same recording, the best first."""
    best = f"(SELECT coalesce(duplicate_of, track_id) FROM scores WHERE track_id = {track_id:d})"
    # Asked first, or else PostgreSQL builds the whole of `tracks` to look in.
    found = run_query(
        database, f"SELECT track_id FROM scores WHERE track_id = {best} OR duplicate_of = {best}"
    )
    ids = ", ".join(f"{other:d}" for (other,) in found.rows if other != track_id) or "NULL"
    sql = f"""SELECT track_id, path, codec, bit_rate, duplicate_of FROM tracks
        WHERE track_id IN ({ids}) ORDER BY duplicate_of NULLS FIRST, track_id"""
    return run_query(database, sql)


def weak_passages(database: Database, track_id: int, *, is_sung: bool) -> list[list[float]]:
    from collection.store.blobs import unpack

    source = "weak_sung_passages FROM singing" if is_sung else "weak_passages FROM playing"
    found = run_query(database, f"SELECT {source}_vectors WHERE track_id = {track_id:d}")
    return [row for (blob,) in found.rows if blob for row in unpack(blob).tolist()]


def works(database: Database, limit: int | None) -> Table:
    return _listing(database, "SELECT * FROM works ORDER BY track_count DESC, work_id", limit)


def other_performances(database: Database, track_id: int) -> Table:
    sql = f"""
        SELECT w.work_id, t.track_id, t.path, t.title, t.artist, w.individuality
        FROM work_tracks own JOIN work_tracks w ON w.work_id = own.work_id
        JOIN tracks t ON t.track_id = w.track_id
        WHERE own.track_id = {track_id:d} AND w.track_id <> own.track_id ORDER BY t.track_id"""
    return run_query(database, sql)
