"""What a run is asked to do. `Library.index` describes each field."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from collection.errors import CollectionError
from collection.paths import PathName, absolute_pairs
from collection.results import Progress
from collection.workers.settings import WorkerSettings


@dataclass(frozen=True)
class IndexRequest:
    folders: Sequence[PathName] = ()
    workers: int | None = None
    scheduler: str | None = None
    tls: tuple[PathName, PathName, PathName] | None = None
    path_map: Mapping[str, str] | None = None
    vocals: bool | None = None
    stop_after_s: float | None = None
    file_timeout_s: float | None = None
    retry_failed: bool = False
    dry_run: bool = False
    on_progress: Callable[[Progress], None] = lambda _: None
    should_stop: Callable[[], bool] = lambda: False

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise CollectionError(f"A run needs at least 1 worker, not {self.workers}.")
        if (self.tls or self.path_map) and not self.scheduler:
            raise CollectionError(
                "TLS files and a path map apply to a cluster. Give its scheduler."
            )

    @property
    def worker_settings(self) -> WorkerSettings:
        ca_file, cert, key = map(Path, self.tls) if self.tls else (None, None, None)
        path_map = absolute_pairs(self.path_map)
        return WorkerSettings(self.workers, self.scheduler, ca_file, cert, key, path_map)
