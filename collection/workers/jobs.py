"""A piece of work, and its two possible outcomes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

K = TypeVar("K")
R = TypeVar("R")


@dataclass(frozen=True)
class Job(Generic[K, R]):
    """A call that may be made more than once. The key stays with the coordinator."""

    key: K
    function: Callable[..., R]
    arguments: tuple[object, ...]
    deadline_s: float


@dataclass(frozen=True)
class Done(Generic[K, R]):
    key: K
    value: R


@dataclass(frozen=True)
class Failed(Generic[K]):
    key: K
    reason: str
