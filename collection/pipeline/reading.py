"""Reads a file on a worker, and turns whatever goes wrong into a Failure."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from collection.audio.identity import Identity, identify
from collection.errors import Failure, UnreadableError
from collection.workers.jobs import Done, Failed, K

T = TypeVar("T")

RETRY_PAUSES_S = (0.5, 2.0)
_LASTING_ERRORS = (PermissionError, IsADirectoryError, NotADirectoryError, FileNotFoundError)


def read_identity(path: str, cue_sheets: tuple[str, ...]) -> Identity | Failure:
    return attempt(lambda: identify(Path(path), cue_sheets=[Path(cue) for cue in cue_sheets]))


def attempt(read: Callable[[], T]) -> T | Failure:
    """Read, and read again after the kind of error that a busy network drive gives."""
    pauses_s = list(RETRY_PAUSES_S)
    while True:
        try:
            return read()
        except UnreadableError as error:
            return Failure("decode", str(error))
        except OSError as error:
            if isinstance(error, _LASTING_ERRORS) or not pauses_s:
                return Failure("read", error.strerror or str(error), is_passing=True)
            time.sleep(pauses_s.pop(0))


def result_of(outcome: Done[K, T] | Failed[K], stage: str) -> T | Failure:
    """Return what a job gave, or its failure as that of a file at this stage."""
    return Failure(stage, outcome.reason) if isinstance(outcome, Failed) else outcome.value
