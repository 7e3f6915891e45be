"""Where jobs run."""

import re
from dataclasses import dataclass
from ntpath import normcase
from pathlib import Path

_SEPARATORS = "/\\"
_WINDOWS = re.compile(r"[A-Za-z]:|\\\\")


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
        """The path as the workers see it. The longest prefix of whole components wins."""
        pairs = [(local.rstrip(_SEPARATORS), remote) for local, remote in self.path_map]
        if _WINDOWS.match(path):  # People write either separator there, and either case.
            starts = ((path[: len(local)], local, remote) for local, remote in pairs)
            pairs = [(own, r) for own, local, r in starts if normcase(own) == normcase(local)]
        for local, remote in sorted(pairs, key=lambda pair: -len(pair[0])):
            if path == local:
                return remote
            if path.startswith(local) and path[len(local)] in _SEPARATORS:
                theirs = "\\" if _WINDOWS.match(remote) and "/" not in remote else "/"
                rest = path[len(local) :]
                return remote.rstrip(_SEPARATORS) + rest.replace(rest[0], theirs)
        return path


@dataclass(frozen=True)
class Limits:
    """The time and memory after which a pool gives up."""

    connect_s: float = 20.0
    silent_scheduler_s: float = 120.0
    no_workers_s: float = 600.0  # A batch queue can take minutes to replace a worker.
    job_memory_bytes: int | None = None  # None: by the memory that the worker has.
