"""Where jobs run."""

from dataclasses import dataclass
from pathlib import Path

from collection.paths import mapped


@dataclass(frozen=True)
class WorkerSettings:
    """A local cluster of `workers` processes, or the existing cluster at `scheduler`."""

    workers: int | None = None
    scheduler: str | None = None
    tls_ca_file: Path | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None
    path_map: tuple[tuple[str, str], ...] = ()

    def worker_path(self, path: str) -> str:
        """Return the path as the workers see it."""
        return mapped(path, self.path_map)


@dataclass(frozen=True)
class Limits:
    """The time and memory after which a pool gives up."""

    connect_s: float = 20.0
    silent_scheduler_s: float = 120.0
    no_workers_s: float = 600.0  # A batch queue can take minutes to replace a worker.
    job_memory_bytes: int | None = None  # None: by the memory that the worker has.
