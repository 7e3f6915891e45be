"""Changes to the whole process that several threads may need at once."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager

Change = Callable[[], AbstractContextManager[None]]


def shared_by_threads(change: Change) -> Change:
    """Let the uses of a context manager overlap. The first enters it, and the last leaves it."""
    lock, restoring, users = threading.Lock(), ExitStack(), 0

    @contextmanager
    def shared() -> Iterator[None]:
        nonlocal users
        with lock:
            if not users:
                restoring.enter_context(change())
            users += 1
        try:
            yield
        finally:
            with lock:
                users -= 1
                if not users:
                    restoring.close()

    return shared
