"""Turns Ctrl-C and SIGTERM into a request to stop."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def catching_interrupts() -> Iterator[Callable[[], bool]]:
    """The first signal lets the run save what it has. A second one ends it at once."""
    is_asked = False

    def on_signal(*_: object) -> None:
        nonlocal is_asked
        if is_asked:
            raise KeyboardInterrupt
        is_asked = True

    before = [signal.signal(number, on_signal) for number in _SIGNALS]
    try:
        yield lambda: is_asked
    finally:
        for number, handler in zip(_SIGNALS, before, strict=True):
            signal.signal(number, handler)
