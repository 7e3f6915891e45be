"""The result of a listing or a query."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, overload

from collection.errors import CollectionError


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
