"""A cluster on this machine: a scheduler in this process, and workers that are kept alive."""

import asyncio
import contextlib
import subprocess
import tempfile
from collections.abc import AsyncIterator
from pathlib import Path

from distributed import Scheduler

from collection.errors import CollectionError
from collection.workers.children import end_child, start_child
from collection.workers.credentials import security, write_credentials

_MOST_FALSE_STARTS = 3  # For each worker.


class LocalWorkers:
    """Stands in for Dask's nanny, which runs the user's script again and outlives a kill -9."""

    def __init__(self, address: str, count: int, scratch: str) -> None:
        self.address = address
        self.security = security(scratch)
        self._count = count
        self._scratch = scratch
        self._log = Path(scratch, "workers.log")
        self._children: list[subprocess.Popen[bytes]] = []
        self._false_starts = 0

    def replenish(self, *, any_joined: bool) -> None:
        for child in [child for child in self._children if child.poll() is not None]:
            self._children.remove(child)
            end_child(child)
            self._false_starts += child.returncode > 0
        if any_joined:
            self._false_starts = 0
        if self._false_starts >= _MOST_FALSE_STARTS * self._count:
            last_line = self._log.read_text(errors="replace").strip().rpartition("\n")[2]
            raise CollectionError(
                f"The worker processes do not start: {last_line}. "
                "Check the installation, or try fewer with --workers."
            )
        while len(self._children) < self._count:
            with self._log.open("ab") as log:
                self._children.append(
                    start_child("local_worker", self.address, self._scratch, stdout=log, stderr=log)
                )

    def end(self) -> None:
        while self._children:
            end_child(self._children.pop())


@contextlib.asynccontextmanager
async def local_cluster(count: int) -> AsyncIterator[LocalWorkers]:
    with tempfile.TemporaryDirectory(prefix="collection-", ignore_cleanup_errors=True) as scratch:
        write_credentials(scratch)
        scheduler = await Scheduler(
            host="127.0.0.1",
            port=0,
            protocol="tls",
            security=security(scratch),
            dashboard=False,
            dashboard_address="127.0.0.1:0",
            allowed_failures=0,  # The pool keeps the count of attempts.
            local_directory=scratch,
        )
        scheduler.http_server.stop()
        workers = LocalWorkers(scheduler.address, count, scratch)
        try:
            workers.replenish(any_joined=False)
            yield workers
        finally:
            workers.end()
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(scheduler.close(), 3)
