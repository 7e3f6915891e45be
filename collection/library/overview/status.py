"""Queries about the library as a whole: its counts, runs, failures and exclusions."""

from collection.store.engine.database import Database
from collection.store.paging import listing
from collection.store.readonly import run_query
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
