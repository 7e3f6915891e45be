"""The program of one local Dask worker. It lives until its standard input closes."""

import asyncio
import os
import shutil
import sys
import threading

from distributed import Worker

from collection.workers.children import ignore_interrupts, kill_descendants
from collection.workers.credentials import security
from collection.workers.quiet import quiet_dask


def main(scheduler: str, scratch: str) -> None:
    ignore_interrupts()
    threading.Thread(target=_follow_coordinator, args=(scratch,), daemon=True).start()
    with quiet_dask():
        asyncio.run(_serve(scheduler, scratch))


async def _serve(scheduler: str, scratch: str) -> None:
    worker = await Worker(
        scheduler,
        nthreads=1,
        protocol="tls",
        security=security(scratch),
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=scratch,
        memory_limit=0,
    )
    worker.http_server.stop()
    await worker.finished()
    _exit()


def _follow_coordinator(scratch: str) -> None:
    """The system closes the pipe however the coordinator ends, even by kill -9."""
    os.read(0, 1)
    shutil.rmtree(scratch, ignore_errors=True)
    _exit()


def _exit() -> None:
    kill_descendants(os.getpid())
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
