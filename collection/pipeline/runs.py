"""The record of each run, which also carries a running job's progress to other processes."""

from datetime import UTC, datetime

from sqlalchemy import Connection, update

from collection.store.bulk import add_row
from collection.store.schema.tables import runs


def start_run(connection: Connection) -> int:
    """Record a new run. The caller holds the run lock, so any unfinished run has died."""
    connection.execute(update(runs).where(runs.c.outcome.is_(None)).values(outcome="interrupted"))
    return add_row(connection, runs, started_at=datetime.now(UTC), analysed=0, failed=0)


def note_progress(connection: Connection, run_id: int, **values: int | str | None) -> None:
    connection.execute(update(runs).where(runs.c.run_id == run_id).values(values))


def finish_run(connection: Connection, run_id: int, outcome: str) -> None:
    ended = {"finished_at": datetime.now(UTC), "outcome": outcome}
    connection.execute(update(runs).where(runs.c.run_id == run_id).values(ended))
