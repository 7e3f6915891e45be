"""Feed jobs to a cluster through a fixed window, and decide when a job is to blame."""

import pickle
import queue
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Generic

import cloudpickle

from collection.workers.jobs import Done, Failed, Job, K, R
from collection.workers.messages import Event, Report, described

if TYPE_CHECKING:
    from collection.workers.dask_client import DaskClient

_MOST_FAULTS = 2  # The first crash may be caused by an earlier job in the process.
_MOST_KILLS = 5  # SIGKILL may come from outside, so a job fails only after five.
_KILLS_BEFORE_ALONE = 2  # The jobs beside it may be what exhausts the machine's memory.


@dataclass(frozen=True)
class _Case(Generic[K]):
    key: K
    call: bytes
    deadline_s: float
    faults: int = 0
    kills: int = 0

    @property
    def must_run_alone(self) -> bool:
        return self.kills >= _KILLS_BEFORE_ALONE


class Dispatch(Generic[K, R]):
    def __init__(self, dask: "DaskClient", jobs: Iterator[Job[K, R]]) -> None:
        self._dask = dask
        self._jobs = jobs
        self._has_more = True
        self._running: dict[Future[Report], _Case[K]] = {}
        self._suspects: deque[_Case[K]] = deque()
        self._finished: queue.SimpleQueue[Future[Report]] = queue.SimpleQueue()
        self._outcomes: list[Done[K, R] | Failed[K]] = []

    @property
    def is_over(self) -> bool:
        return not (self._has_more or self._running or self._suspects)

    def step(self, wait_s: float) -> list[Done[K, R] | Failed[K]]:
        """Top up the window, and return the outcomes that are in, waiting a while for the first."""
        self._dask.raise_if_broken()
        self._fill()
        arrived = []
        try:
            arrived.append(self._finished.get(timeout=wait_s if self._running else 0))
            while True:
                arrived.append(self._finished.get_nowait())
        except queue.Empty:
            pass
        for future in arrived:
            if self._outcomes and (future.cancelled() or future.exception()):
                self._finished.put(future)  # Finished work reaches the caller before the error.
            elif future.cancelled():
                self._judge(self._running.pop(future), Report(Event.KILLED, "its worker was lost"))
            else:
                self._judge(self._running.pop(future), future.result())
        outcomes, self._outcomes = self._outcomes, []
        return outcomes

    def abandon(self) -> None:
        while self._running:
            self._running.popitem()[0].cancel()

    def _fill(self) -> None:
        if self._suspects and not self._running:
            self._submit(self._suspects.popleft())
        if self._suspects or any(case.must_run_alone for case in self._running.values()):
            return
        # Enough to keep every worker busy while the caller writes a batch.
        for _ in range(3 * self._dask.threads + 2 - len(self._running)):
            job = next(self._jobs, None)
            if job is None:
                self._has_more = False
                return
            try:
                call = cloudpickle.dumps((job.function, job.arguments))
            except Exception as error:
                self._outcomes.append(Failed(job.key, described(error)))
            else:
                self._submit(_Case(job.key, call, job.deadline_s))

    def _submit(self, case: _Case[K]) -> None:
        is_rerun = case.faults + case.kills > 0
        future = self._dask.attempt(case.call, case.deadline_s, needs_new_process=is_rerun)
        self._running[future] = case
        future.add_done_callback(self._finished.put)

    def _judge(self, case: _Case[K], report: Report) -> None:
        if report.event is Event.RETURNED:
            try:
                self._outcomes.append(Done(case.key, pickle.loads(report.value)))
            except Exception as error:
                self._outcomes.append(Failed(case.key, described(error)))
            return
        if report.event is Event.KILLED:
            case = replace(case, kills=case.kills + 1)
        else:
            case = replace(case, faults=case.faults + 1)
        if report.event is Event.RAISED or case.faults >= _MOST_FAULTS:
            self._outcomes.append(Failed(case.key, report.reason))
        elif case.kills >= _MOST_KILLS:
            reason = f"{report.reason} {case.kills} times, perhaps for lack of memory"
            self._outcomes.append(Failed(case.key, reason))
        elif case.must_run_alone:
            self._suspects.append(case)
        else:
            self._submit(case)
