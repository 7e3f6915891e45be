"""A Dask cluster behind calls that never block, so that the coordinator can always stop."""

import asyncio
import concurrent.futures
import contextlib
import pickle
import threading
import uuid
from collections.abc import Callable

from distributed import Client, KilledWorker

from collection.errors import CollectionError
from collection.workers.admission import Admission, Answer, gate
from collection.workers.capacity import local_capacity
from collection.workers.connection import connect, disconnect, security_for
from collection.workers.local import local_cluster
from collection.workers.messages import Event, Order, Report, described
from collection.workers.quiet import quiet_dask
from collection.workers.settings import Limits, WorkerSettings
from collection.workers.supervisor import release

_WATCH_S = 0.5


class DaskClient:
    """All that touches Dask runs on one event loop, in a thread of its own."""

    def __init__(self, settings: WorkerSettings, limits: Limits, admission: Admission) -> None:
        self.threads = 0
        self._settings = settings
        self._limits = limits
        self._admission = admission
        self._memory_bytes = limits.job_memory_bytes
        if settings.scheduler is None:
            room = local_capacity(settings.workers)
            self.threads = room.workers
            self._memory_bytes = self._memory_bytes or room.job_memory_bytes
        self._id = uuid.uuid4().hex
        self._gate = gate()
        self._waiting = 0
        self._error: CollectionError | None = None
        self._client: Client
        self._connected = asyncio.Event()
        self._closing = asyncio.Event()
        self._loop = asyncio.new_event_loop()
        self._loop.set_exception_handler(lambda loop, context: None)
        self._thread = threading.Thread(target=self._run_loop, name="dask", daemon=True)
        self._thread.start()

    def attempt(
        self, call: bytes, deadline_s: float, *, needs_new_process: bool
    ) -> concurrent.futures.Future[Report]:
        order = Order(self._id, call, deadline_s, self._memory_bytes, needs_new_process)
        return asyncio.run_coroutine_threadsafe(self._attempt(order), self._loop)

    def examine_workers(self) -> concurrent.futures.Future[None]:
        """Check the present workers now. Later ones are checked before each job."""
        return asyncio.run_coroutine_threadsafe(self._examine_workers(), self._loop)

    def raise_if_broken(self) -> None:
        if self._error:
            raise self._error

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join(timeout=20)

    def _run_loop(self) -> None:
        with quiet_dask(), asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve_until_closed())

    async def _serve_until_closed(self) -> None:
        serving = asyncio.create_task(self._serve())
        await self._closing.wait()
        # Dask swallows a cancellation in places, hence the repeats.
        while not serving.done():
            serving.cancel()
            await asyncio.wait([serving], timeout=5)

    async def _serve(self) -> None:
        try:
            async with contextlib.AsyncExitStack() as stack:
                if address := self._settings.scheduler:
                    security = security_for(address, self._settings)
                else:
                    address = await stack.enter_async_context(local_cluster(self.threads))
                    security = None
                self._client = await connect(address, security, self._limits.connect_s)
                stack.push_async_callback(disconnect, self._client)
                stack.push_async_callback(self._release_job_processes)
                self._connected.set()
                await self._watch()
        except CollectionError as error:
            self._error = error
        except Exception as error:
            self._error = CollectionError(
                f"The workers could not be run ({described(error)}). Check that there is free "
                "memory and a writable temporary folder (TMPDIR)."
            )

    async def _watch(self) -> None:
        deserted_s = 0.0
        while not self._closing.is_set():
            self.threads = sum((await self._threads_by_worker()).values())
            deserted_s = deserted_s + _WATCH_S if self._waiting and not self.threads else 0.0
            if deserted_s > self._limits.no_workers_s:
                raise CollectionError(
                    f"{self._name()} has had no workers for {self._limits.no_workers_s:g} s. "
                    "Start some with `dask worker`."
                )
            await asyncio.sleep(_WATCH_S)

    async def _threads_by_worker(self) -> dict[str, int]:
        if not self._is_up():
            raise self._lost()
        asking = asyncio.ensure_future(self._client.nthreads())
        try:
            # Counted in ticks, since a suspended coordinator would overshoot a single timeout.
            for _ in range(round(self._limits.silent_scheduler_s / _WATCH_S)):
                await asyncio.wait([asking], timeout=_WATCH_S)
                if asking.done() or not self._is_up():
                    break
            if self._is_up() and asking.done() and not asking.exception():
                return dict(asking.result())
        finally:
            asking.cancel()
        raise self._lost()

    async def _attempt(self, order: Order) -> Report:
        await self._connected.wait()
        self._waiting += 1
        try:
            while True:
                answer = await self._ask(pickle.dumps(order))
                if answer is None:
                    return Report(Event.KILLED, "its worker was lost")
                if self._admission.accepts(answer):
                    break
        finally:
            self._waiting -= 1
        worker, _, pickled = answer
        report: Report = pickle.loads(pickled)
        if report.event is Event.UNFIT:
            raise CollectionError(
                f"The worker {worker} cannot run jobs: {report.reason}. "
                "Install music-collection there with all its dependencies."
            )
        return report

    async def _examine_workers(self) -> None:
        await self._connected.wait()
        while True:
            workers = await self._threads_by_worker()
            answers = await asyncio.gather(*(self._ask(b"", worker) for worker in workers))
            if all(self._admission.accepts(answer) for answer in answers if answer):
                return

    async def _ask(self, order: bytes, worker: str | None = None) -> Answer | None:
        """Run one task. None if it went down with its worker."""
        future = None
        try:
            future = self._client.submit(
                self._gate,
                self._admission.terms(),
                order,
                key=f"collection-{uuid.uuid4().hex}",
                workers=worker,
                allow_other_workers=worker is not None,  # It may have left by now.
            )
            answer: Answer = await future
        except Exception as error:
            if not self._is_up():
                raise self._lost() from error
            if isinstance(error, KilledWorker | concurrent.futures.CancelledError):
                return None
            raise CollectionError(
                f"{self._name()} could not run a job ({described(error)}). Check that the "
                "cluster has the same versions of Python and Dask as this machine."
            ) from error
        finally:
            if future is not None:
                future.release()
        return answer

    async def _release_job_processes(self) -> None:
        if not self._settings.scheduler:
            release(self._id)  # The worker is in this process, and may already have stopped.
        elif self._is_up():
            with contextlib.suppress(Exception):
                releasing = self._client.run(_releaser(), self._id, on_error="ignore")
                await asyncio.wait_for(releasing, 1)

    def _is_up(self) -> bool:
        return bool(self._client.status == "running")

    def _name(self) -> str:
        address = self._settings.scheduler
        return f"The Dask scheduler at {address}" if address else "The local Dask scheduler"

    def _lost(self) -> CollectionError:
        return CollectionError(
            f"{self._name()} was lost. Run the command again once it is back; "
            "finished work is kept."
        )


def _releaser() -> Callable[[str], None]:
    """Return a nested function, which is pickled by value and so needs no import to arrive."""

    def release_on_worker(pool_id: str) -> None:
        from collection.workers.supervisor import release

        release(pool_id)

    return release_on_worker
