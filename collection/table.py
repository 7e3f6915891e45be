"""The result of a listing or a query, and how much of one to return."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, overload

from collection.errors import CollectionError

LARGEST_ID = 2**31 - 1  # Also the most rows that a listing can have.


@dataclass(frozen=True)
class Page:
    """Some consecutive rows of a listing. With no limit, it is all of them."""

    limit: int | None = None
    offset: int = 0

    def __post_init__(self) -> None:
        vars(self).update(limit=checked_count(self.limit, "limit"))


def checked_count(value: float | None, name: str) -> int | None:
    """Return any kind of number, such as NumPy's, as an int that every database takes."""
    if value is not None and not value >= 0:  # NaN fails this too.
        raise CollectionError(f"The {name} must be a number that is not negative, not {value}.")
    return None if value is None else int(min(value, LARGEST_ID))


@dataclass(frozen=True)
class Table:
    """Named columns, and rows of plain values. Iterating gives a dictionary for each row."""

    columns: tuple[str, ...]
    rows: tuple[tuple[Any, ...], ...]

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)

    @overload
    def __getitem__(self, index: int) -> dict[str, Any]: ...

    @overload
    def __getitem__(self, index: slice) -> "Table": ...

    def __getitem__(self, index: int | slice) -> "dict[str, Any] | Table":
        if isinstance(index, slice):
            return Table(self.columns, self.rows[index])
        return dict(zip(self.columns, self.rows[index], strict=True))

    def column(self, name: str) -> list[Any]:
        """Return one column's values, in the order of the rows.

        Args:
            name: The column's name.
        """
        if name not in self.columns:
            raise CollectionError(f'There is no column "{name}", only {", ".join(self.columns)}.')
        index = self.columns.index(name)
        return [row[index] for row in self.rows]
