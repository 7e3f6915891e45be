"""Marks inner loops, which numba compiles when they are first called.

Many processes import the descriptors' modules and compute none, so numba is loaded only then.
A kernel keeps to loops: its caller makes its outputs, and `np.empty` its scratch space. Each
`np.zeros`, `np.full` or sum of whole arrays in one adds up to a second to an install's first run.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

# Reordering sums lets loops vectorise. The flags that assume away NaN and infinity stay off.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "afn"}


def _digest_of_constants(function: Callable[..., Any]) -> str:
    """Digest the numbers and the other kernels that the function's module has defined so far."""
    digest = hashlib.blake2b(repr(sorted(_FAST_MATH)).encode(), digest_size=6)
    for name, value in sorted(function.__globals__.items()):
        if isinstance(value, np.ndarray) and name in function.__code__.co_names:
            digest.update(value.tobytes())
        elif isinstance(value, int | float | np.number | tuple):
            digest.update(re.sub("0x[0-9a-f]+", "", f"{name} {value!r}").encode())
        elif isinstance(value, _Kernel):
            digest.update(value.function.__qualname__.encode())
    return digest.hexdigest()


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        # numba compiles globals in as constants, but notices only changes to the function's file.
        function.__qualname__ += f"_{_digest_of_constants(function)}"
        self.function = function

    @cached_property
    def _compiled(self) -> Any:
        from collection.features.compiling import compiled

        return compiled(self.function, _FAST_MATH)

    @property
    def _numba_type_(self) -> Any:
        """This lets one kernel call another."""
        return self._compiled._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        return self._compiled(*arguments)


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep the result on disk where there is room."""
    return cast(F, _Kernel(function))
