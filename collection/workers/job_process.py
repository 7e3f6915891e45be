"""The program that runs jobs, one at a time: calls on standard input, reports on its output."""

import contextlib
import ctypes
import gc
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import cloudpickle

from collection.workers.messages import Event, Report, described

_PR_SET_PDEATHSIG = 1
_IDLE_S = 300  # Frees a shared cluster's memory if the coordinator vanished.


def main(parent_pid: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Only the coordinator decides when to stop.
    _die_with(parent_pid)
    with open(os.dup(0), "rb") as calls, open(os.dup(1), "wb") as reports:
        # Decoders print from native code, which would corrupt the reports.
        nowhere = os.open(os.devnull, os.O_RDWR)
        for descriptor in (0, 1, 2):
            os.dup2(nowhere, descriptor)
        reports.write(pickle.dumps(Report(Event.READY)))
        reports.flush()
        while True:
            _exit_after(_IDLE_S)
            call = pickle.load(calls)
            _exit_after(0)
            for report in _run(call):
                reports.write(pickle.dumps(report))
                reports.flush()
            _free_leftovers()


def _free_leftovers() -> None:
    """Free the cycles that a job left. Python counts objects, so one of audio could wait for long.

    What survives is modules and caches, and freezing those keeps the next collection brief.
    """
    gc.collect()
    gc.freeze()


def _run(call: bytes) -> Iterator[Report]:
    try:
        try:
            function, arguments = pickle.loads(call)
        except ImportError as error:
            yield Report(Event.UNFIT, described(error))
            return
        yield Report(Event.STARTED)
        report = Report(Event.RETURNED, value=cloudpickle.dumps(function(*arguments)))
    except BaseException as error:
        report = Report(Event.RAISED, described(error))
    yield report


def _die_with(parent_pid: int) -> None:
    if sys.platform == "linux":
        # The kernel's signal arrives even while native code holds the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        if os.getppid() != parent_pid:
            os._exit(1)
        with contextlib.suppress(OSError):
            # Short of memory, the kernel should take a job and spare the coordinator.
            Path("/proc/self/oom_score_adj").write_text("500")
    else:
        threading.Thread(target=_watch, args=(parent_pid,), daemon=True).start()


def _watch(parent_pid: int) -> None:
    import psutil

    with contextlib.suppress(psutil.Error):
        parent = psutil.Process(parent_pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(1)
    os._exit(1)


def _exit_after(seconds: int) -> None:
    if hasattr(signal, "alarm"):
        signal.alarm(seconds)


if __name__ == "__main__":
    main(int(sys.argv[1]))
