"""A cluster on this machine: Dask's scheduler and worker in this process, with no socket between.

Each of the worker's threads only watches over a job process, where all the computing is done.
"""

import asyncio
import contextlib
import shutil
import sys
import tempfile
from collections.abc import AsyncIterator
from typing import Any

from distributed import Scheduler, Worker
from distributed.comm import inproc


@contextlib.asynccontextmanager
async def local_cluster(threads: int) -> AsyncIterator[str]:
    """Yield the scheduler's address."""
    # Dask would look for the way to a public address, only to name the connection after it.
    inproc.global_manager._ip = inproc.global_manager._ip or "127.0.0.1"
    async with contextlib.AsyncExitStack() as stack:
        scratch = stack.enter_context(
            tempfile.TemporaryDirectory(prefix="collection-", ignore_cleanup_errors=True)
        )
        shared: dict[str, Any] = {
            "protocol": "inproc",
            "dashboard": False,
            "dashboard_address": "127.0.0.1:0",
            "local_directory": scratch,
        }
        scheduler = await Scheduler(allowed_failures=0, **shared)  # The pool counts the attempts.
        stack.push_async_callback(_close, scheduler)
        scheduler.http_server.stop()
        worker = await Worker(scheduler.address, nthreads=threads, memory_limit=0, **shared)
        stack.push_async_callback(_close, worker)
        worker.http_server.stop()
        # Dask insists on folders, and imports from them. Nothing is put there, so they go now,
        # and not even a kill can leave them behind.
        for folder in (scheduler.local_directory, worker.local_directory):
            sys.path.remove(folder)
        shutil.rmtree(scratch, ignore_errors=True)
        yield scheduler.address


async def _close(server: Scheduler | Worker) -> None:
    with contextlib.suppress(TimeoutError):
        await asyncio.wait_for(server.close(), 3)
