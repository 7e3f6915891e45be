"""Compiles inner loops with numba."""

import atexit
import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import Cache

F = TypeVar("F", bound=Callable[..., Any])

# Reordering sums lets loops vectorise. The flags that assume away NaN and infinity stay off.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "afn"}


def cache_folder() -> str:
    """Return where numba keeps compiled code. If it has nowhere, give it a temporary folder."""
    try:
        return str(numba.njit(cache=True)(cache_folder).stats.cache_path)
    except RuntimeError:
        folder = tempfile.mkdtemp(prefix="collection-numba-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = folder  # type: ignore[attr-defined]
        return folder


def _digest_of_constants(function: Callable[..., Any]) -> str:
    """Digest the numbers and the other kernels that the function's module has defined so far."""
    digest = hashlib.blake2b(repr(sorted(_FAST_MATH)).encode(), digest_size=6)
    for name, value in sorted(function.__globals__.items()):
        if isinstance(value, np.ndarray) and name in function.__code__.co_names:
            digest.update(value.tobytes())
        elif isinstance(value, int | float | np.number | tuple):
            digest.update(re.sub("0x[0-9a-f]+", "", f"{name} {value!r}").encode())
        elif hasattr(value, "py_func"):
            digest.update(value.py_func.__qualname__.encode())
    return digest.hexdigest()


def _forgiving(method: Callable[..., Any]) -> Callable[..., Any]:
    """Make a damaged cache file count as no cache. A full disk or a power cut can leave one."""

    @wraps(method)
    def attempt(cache: Any, *arguments: Any) -> Any:
        try:
            return method(cache, *arguments)
        except Exception:  # Unpickling raises all kinds of errors.
            with suppress(OSError):
                cache.flush()
            return None

    return attempt


# For every user of numba in this process, since librosa's kernels are cached in the same way.
for _name in ("load_overload", "save_overload"):
    setattr(Cache, _name, _forgiving(getattr(Cache, _name)))


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep the result on disk where there is room."""
    # numba compiles globals in as constants, but notices only changes to the function's own file.
    function.__qualname__ += f"_{_digest_of_constants(function)}"
    options: dict[str, Any] = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither the install nor the home folder can be written.
        return cast(F, numba.njit(**options)(function))
