"""Measures the memory of this worker's job processes, each with all that it started."""

import contextlib
import threading
import time
from collections import defaultdict

import psutil

_CENSUS_S = 2.0  # Listing descendants reads every process on the machine.


class _Census:
    """One listing of who started whom, which all the worker's threads share."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._due = 0.0
        self._children: dict[int, list[int]] = {}

    def family(self, pid: int) -> list[int]:
        with self._lock:
            if time.monotonic() > self._due:
                self._children = _children_by_parent()
                self._due = time.monotonic() + _CENSUS_S
            family = [pid]
            for member in family:
                family += (child for child in self._children.get(member, ()) if child not in family)
        return family


def _children_by_parent() -> dict[int, list[int]]:
    children = defaultdict(list)
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            children[process.ppid()].append(process.pid)
    return children


_census = _Census()


def resident_bytes(pid: int) -> int:
    """Add up the whole process tree. On Windows the child may be only a launcher."""
    total = 0
    for member in _census.family(pid):
        with contextlib.suppress(psutil.Error):
            total += psutil.Process(member).memory_info().rss
    return total
