"""One table for each descriptor family, made from its fields."""

from typing import Any

from sqlalchemy import Boolean, Column, Double, Integer, LargeBinary, Table, Text

from collection.families import FAMILIES, Family
from collection.store.schema.tables import metadata, owner

__all__ = ["SCALAR_TABLES", "VECTOR_TABLES", "metadata"]

_TYPES: dict[type, Any] = {float: Double, int: Integer, bool: Boolean, str: Text}


def _scalar_table(family: Family) -> Table:
    return Table(
        f"{family.name}_scalars",
        metadata,
        owner("track_id", "track_rows", key=True),
        Column("version", Integer, nullable=False),
        *(Column(name, _TYPES[kind]) for name, kind in family.scalars.items()),
    )


def _vector_table(family: Family) -> Table:
    """Make a family's table of vectors, apart from its scalars so that those scan quickly."""
    return Table(
        f"{family.name}_vectors",
        metadata,
        owner("track_id", "track_rows", key=True),
        *(Column(name, LargeBinary) for name in family.vectors),
    )


SCALAR_TABLES = {name: _scalar_table(family) for name, family in FAMILIES.items()}
VECTOR_TABLES = {name: _vector_table(family) for name, family in FAMILIES.items() if family.vectors}
