"""Marks a descriptor array whose values are scalars with names of their own."""

from dataclasses import field
from typing import Any


def named_values(names: tuple[str, ...]) -> Any:
    """A dataclass field that is stored as one column a value. NaN is stored as NULL."""
    return field(default=None, metadata={"names": names})
