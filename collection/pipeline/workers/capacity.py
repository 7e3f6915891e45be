"""How many workers this machine has room for."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

import psutil

LEAST_JOB_BYTES = 2**30
MOST_JOB_BYTES = 2 * 2**30


@dataclass(frozen=True)
class Capacity:
    workers: int
    job_memory_bytes: int


def share_out(cores: int, memory_bytes: int, *, workers: int | None = None) -> Capacity:
    """One worker a core, or fewer where each would have under a gigabyte."""
    spare = memory_bytes - LEAST_JOB_BYTES // 2  # The coordinator needs room too.
    count = workers or max(1, min(cores, spare // LEAST_JOB_BYTES))
    # Jobs seldom peak together, so asking for many workers must not starve each of them.
    return Capacity(count, min(MOST_JOB_BYTES, max(LEAST_JOB_BYTES, spare // count)))


def usable_cores(groups: list[Path]) -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    limits = [len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1]
    for group in groups:
        quota = _numbers(group / "cpu.max") or (
            _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        )
        if len(quota) == 2:
            limits.append(math.ceil(quota[0] / quota[1]))
    return min(limits)


def usable_memory_bytes(groups: list[Path]) -> int:
    names = ("memory.max", "memory.high", "memory.limit_in_bytes")
    limits = [limit for group in groups for name in names for limit in _numbers(group / name)]
    return min([int(psutil.virtual_memory().total), *limits])


def control_groups(
    membership: Path = Path("/proc/self/cgroup"), mount: Path = Path("/sys/fs/cgroup")
) -> list[Path]:
    """This process's cgroups (version 1 or 2) and those above, since any can set a limit."""
    groups = []
    for line in _text(membership).splitlines():
        _, controllers, path = line.split(":", 2)
        inner = Path(path.lstrip("/"))
        groups += [mount / controllers / folder for folder in (inner, *inner.parents)]
    return groups


def _numbers(path: Path) -> list[int]:
    """Leaves out "max" and -1, which mean no limit."""
    return [int(word) for word in _text(path).split() if word.isdigit()]


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
