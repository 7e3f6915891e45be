"""Queries about the library as a whole: its counts, runs, failures and exclusions."""

from collection.store.engine.database import Database
from collection.store.queries.paging import listing
from collection.store.queries.readonly import run_query
from collection.table import Table


def columns(database: Database, view: str) -> tuple[str, ...]:
    return listing(database, f"SELECT * FROM {view}", 0).columns


def exclusions(database: Database) -> Table:
    return run_query(database, "SELECT kind, value FROM exclusions ORDER BY exclusion_id")


def failures(database: Database, limit: int | None) -> Table:
    return listing(database, "SELECT * FROM failures ORDER BY path", limit)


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
    return listing(database, sql, limit)
