"""What the coordinator, a worker and a job process tell each other."""

import enum
import traceback
from dataclasses import dataclass


@dataclass(frozen=True)
class Order:
    """One attempt at a job. The call is already pickled, so Dask cannot look into it."""

    pool_id: str
    call: bytes
    deadline_s: float
    memory_bytes: int | None
    needs_new_process: bool


class Event(enum.Enum):
    READY = enum.auto()
    STARTED = enum.auto()
    RETURNED = enum.auto()
    RAISED = enum.auto()
    OVERRAN = enum.auto()
    BLOATED = enum.auto()
    CRASHED = enum.auto()
    KILLED = enum.auto()  # From outside, for all that can be told.
    UNFIT = enum.auto()  # The worker is at fault, and would fail any job.


@dataclass(frozen=True)
class Report:
    event: Event
    reason: str = ""
    value: bytes = b""


def described(error: BaseException) -> str:
    """An exception's type and message, even if its __str__ is broken."""
    message = str(traceback.TracebackException.from_exception(error, lookup_lines=False))
    return f"{type(error).__name__}: {message}" if message else type(error).__name__
