"""Compiles inner loops with numba."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Reordering sums lets loops vectorise. The flags that assume away NaN and infinity stay off.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "afn"}


def ensure_cache_folder() -> None:
    """Give numba a temporary folder if it has no other. librosa cannot be imported without one."""
    try:
        numba.njit(cache=True)(ensure_cache_folder)
    except RuntimeError:
        folder = tempfile.mkdtemp(prefix="collection-numba-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = folder  # type: ignore[attr-defined]


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep the result on disk where there is room."""
    options: dict[str, Any] = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither the install nor the home folder can be written.
        return cast(F, numba.njit(**options)(function))
