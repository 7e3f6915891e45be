"""Runs on a Dask worker, where it hands each job to a process and limits its time and memory."""

import contextlib
import pickle
import queue
import signal
import subprocess
import threading
import time
from collections.abc import Callable

from distributed import get_worker

from collection.workers.capacity import MOST_JOB_BYTES
from collection.workers.children import end_child, start_job_process
from collection.workers.memory import resident_bytes
from collection.workers.messages import Event, Order, Report

_POLL_S = 0.25
_LOADING_S = 600.0  # Imports can be slow on a cold network disk, and are not the job's fault.
_LONGEST_TICK_S = 1.0  # A longer gap means that the machine slept, which is not running time.
_WORN_SHARE = 0.6  # Of the limit. A process that keeps more between jobs is replaced.
_OUTSIDE_SIGNALS = ("SIGKILL", "SIGTERM", "SIGHUP", "SIGINT", "SIGQUIT")


class _JobProcess:
    def __init__(self, pool_id: str) -> None:
        self.pool_id = pool_id
        self.has_started = False
        self._is_ready = False
        self._child = start_job_process()
        self._reports: queue.SimpleQueue[Report | None] = queue.SimpleQueue()
        threading.Thread(target=self._read_reports, daemon=True).start()

    def run(self, order: Order, memory_bytes: int, is_cancelled: Callable[[], bool]) -> Report:
        self.has_started = False
        if self._is_ready:
            self._send(order.call)
        left_s, then = _LOADING_S, time.monotonic()
        while True:
            with contextlib.suppress(queue.Empty):
                report = self._reports.get(timeout=_POLL_S)
                if report is None:
                    return self._cause_of_death()
                if report.event is Event.READY:
                    self._is_ready = True
                    self._send(order.call)
                elif report.event is Event.STARTED:
                    self.has_started = True
                    left_s, then = order.deadline_s, time.monotonic()
                else:
                    return report
            now = time.monotonic()
            left_s, then = left_s - min(now - then, _LONGEST_TICK_S), now
            if is_cancelled():
                return Report(Event.KILLED, "was cancelled")
            if self.resident_bytes() > memory_bytes:
                return Report(Event.BLOATED, f"needed over {memory_bytes >> 20:,} MB of memory")
            if left_s < 0 and not self.has_started:
                return Report(Event.UNFIT, f"it loaded no job in {_LOADING_S:g} s")
            if left_s < 0:
                return Report(Event.OVERRAN, f"did not finish within {order.deadline_s:.4g} s")

    def resident_bytes(self) -> int:
        return resident_bytes(self._child.pid)

    def end(self) -> None:
        end_child(self._child)

    def _send(self, call: bytes) -> None:
        assert self._child.stdin
        with contextlib.suppress(OSError):  # The listener reports the death.
            self._child.stdin.write(pickle.dumps(call))
            self._child.stdin.flush()

    def _read_reports(self) -> None:
        assert self._child.stdout
        with self._child.stdout as reports, contextlib.suppress(Exception):
            while True:
                self._reports.put(pickle.load(reports))
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(timeout=5)
        self._reports.put(None)

    def _cause_of_death(self) -> Report:
        status = self._child.returncode
        cause = {-s.value: s.name for s in signal.Signals}.get(status, f"exit status {status}")
        if cause in _OUTSIDE_SIGNALS:
            return Report(Event.KILLED, f"its worker was killed ({cause})")
        if not self._is_ready:
            return Report(Event.UNFIT, f"its job process did not start ({cause})")
        return Report(Event.CRASHED, f"crashed its worker ({cause})")


_idle: list[_JobProcess] = []
_idle_lock = threading.Lock()
_closed_pools: set[str] = set()


def attempt(order: Order) -> Report:
    """The body of a Dask task."""
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    share = (worker.memory_manager.memory_limit or 0) // worker.state.nthreads
    memory_bytes = order.memory_bytes or share or MOST_JOB_BYTES

    def is_cancelled() -> bool:
        return task is None or task.state == "cancelled" or order.pool_id in _closed_pools

    process = _take_idle(order.pool_id)
    if process and order.needs_new_process:
        process.end()
        process = None
    if process:
        report = _run_and_put_back(process, order, memory_bytes, is_cancelled)
        if process.has_started or report.event not in (Event.KILLED, Event.CRASHED):
            return report
        # The process died while it was idle, which says nothing about this job.
    return _run_and_put_back(_JobProcess(order.pool_id), order, memory_bytes, is_cancelled)


def release(pool_id: str) -> None:
    """End the processes of a pool that has closed. A busy one is ended by its own thread."""
    with _idle_lock:
        _closed_pools.add(pool_id)
    while process := _take_idle(pool_id):
        process.end()


def _run_and_put_back(
    process: _JobProcess, order: Order, memory_bytes: int, is_cancelled: Callable[[], bool]
) -> Report:
    report = process.run(order, memory_bytes, is_cancelled)
    is_sound = report.event in (Event.RETURNED, Event.RAISED)
    if is_sound and process.resident_bytes() < _WORN_SHARE * memory_bytes:
        with _idle_lock:
            if order.pool_id not in _closed_pools:
                _idle.append(process)
                return report
    process.end()
    return report


def _take_idle(pool_id: str) -> _JobProcess | None:
    with _idle_lock:
        for process in _idle:
            if process.pool_id == pool_id:
                _idle.remove(process)
                return process
    return None
