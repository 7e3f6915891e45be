"""Reports what is indexed, what failed, and how the last runs went."""

from typing import Any

from collection.paths import readable
from collection.pipeline.catalogue import count_by_status
from collection.results import Progress, Status
from collection.store import roots, settings
from collection.store.engine.database import Database
from collection.store.engine.lock import is_running
from collection.store.listings import listing
from collection.store.readonly import run_query
from collection.table import Page, Table

_TOTALS = """SELECT (SELECT coalesce(max(rank), 0) FROM standings) AS ranked,
    (SELECT count(*) FROM cluster_tree WHERE tree = 'default') AS clusters,
    (SELECT count(*) FROM works) AS works"""
_REASONS = "SELECT reason, count(*) AS files FROM failures GROUP BY reason ORDER BY 2 DESC, 1"
_RUNS = """SELECT run_id, started_at, finished_at, outcome, stage, done, total, analysed, failed
    FROM runs ORDER BY run_id DESC LIMIT 5"""


def status(database: Database) -> Status:
    with database.reading() as connection:
        folders = tuple(readable(root.path) for root in roots.read_roots(connection))
        is_upgrading = settings.has_earlier_scores(connection)
        counts, duration_s = count_by_status(connection)
    runs, running, totals = run_query(database, _RUNS), None, run_query(database, _TOTALS)[0]
    if runs and runs[0]["outcome"] is None and is_running(database):
        running = Progress(runs[0]["stage"] or "Starting", runs[0]["done"] or 0, runs[0]["total"])
    return Status(
        database=database.name,
        folders=folders,
        tracks=counts,
        duration_s=duration_s,
        failure_reasons=run_query(database, _REASONS),
        runs=runs,
        running=running,
        has_earlier_scores=is_upgrading and totals["ranked"] > 0,
        **totals,
    )


def failures(database: Database, page: Page) -> Table:
    return listing(database, "SELECT * FROM failures ORDER BY path", page)


def spread(database: Database) -> dict[str, Any]:
    """Return the counts of the tempi, keys and abilities, as the last run stored them."""
    return dict(database.read(settings.get, settings.SPREAD) or {})
