"""What the stages of one run share."""

from collections.abc import Callable
from dataclasses import dataclass

from sqlalchemy import Connection

from collection.pipeline import runs
from collection.pipeline.request import IndexRequest
from collection.results import Progress
from collection.store.engine.database import Database
from collection.workers.pool import Pool

SHORTEST_DEADLINE_S = 300.0
LONGEST_DEADLINE_S = 7200.0
SLOWEST_BYTES_PER_S = 50_000


@dataclass(frozen=True)
class Run:
    run_id: int
    database: Database
    pool: Pool
    request: IndexRequest
    should_stop: Callable[[], bool]  # It was asked to, or its time is up.

    def deadline_s(self, size: int) -> float:
        """How long a worker may spend on a file of this many bytes before it counts as hung."""
        generous_s = min(SHORTEST_DEADLINE_S + size / SLOWEST_BYTES_PER_S, LONGEST_DEADLINE_S)
        return self.request.file_timeout_s or generous_s

    def report(self, connection: Connection, progress: Progress) -> None:
        """Tell the caller now, and other processes when the transaction commits."""
        runs.note_progress(connection, self.run_id, **vars(progress))
        self.request.on_progress(progress)

    def announce(self, stage: str, total: int | None = None) -> None:
        self.database.write(self.report, Progress(stage, 0, total))
