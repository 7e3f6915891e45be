"""Compiles a kernel with numba, and keeps the machine code on disk."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime.nrt import rtsys


class _LabelledFiles:
    """Stores with compiled code the types and processor that it is for, and checks them on loading.

    numba numbers its files without a lock, so workers that save at once can take the same number.
    """

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def save(self, key: Any, code: Any) -> None:
        self._files.save(key, (key, code))

    def load(self, key: Any) -> Any:
        saved = self._files.load(key)
        return saved[1] if saved and saved[0] == key else None


class _ForgivingCache(FunctionCache):
    """Takes a damaged file for no cache. A full disk or a power cut can leave one."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._cache_file: Any = _LabelledFiles(self._cache_file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first load its whole compiler, where compiled code needs only the runtime."""
        rtsys.initialize(context)
        return self._attempt(self._load_overload, signature, context)

    def save_overload(self, *arguments: Any) -> None:
        self._attempt(super().save_overload, *arguments)

    def _attempt(self, method: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return method(*arguments)
        except Exception:  # Unpickling raises all kinds of errors.
            with suppress(OSError):
                self.flush()  # type: ignore[no-untyped-call]
            return None


def compiled(function: Callable[..., Any], fast_math: set[str]) -> Any:
    """Return a function that loads or compiles the code for the types that it is called with."""
    options: dict[str, Any] = {"nogil": True, "fastmath": fast_math, "error_model": "numpy"}
    options["no_cfunc_wrapper"] = True  # No kernel is passed to C, so that need not be compiled.
    dispatcher: Any = numba.njit(**options)(function)
    with suppress(RuntimeError):  # Neither the install nor the home folder can be written.
        dispatcher._cache = _ForgivingCache(function)
    return dispatcher
