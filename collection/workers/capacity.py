"""How many workers this machine has room for."""

from dataclasses import dataclass

from dask.system import cpu_count
from distributed.system import memory_limit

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


def local_capacity(workers: int | None) -> Capacity:
    """Share out this machine, within the limits of its container if it is in one."""
    return share_out(cpu_count(), memory_limit(), workers=workers)
