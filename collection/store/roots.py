"""The folders that the library is made of."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, delete, insert, select, update

from collection.store.schema.tables import roots


@dataclass(frozen=True)
class Root:
    path: str
    is_vocal: bool


def read_roots(connection: Connection) -> list[Root]:
    rows = connection.execute(select(roots.c.raw_path, roots.c.is_vocal).order_by(roots.c.root_id))
    return [Root(os.fsdecode(raw_path), is_vocal) for raw_path, is_vocal in rows]


def remember_roots(connection: Connection, paths: Sequence[str], *, is_vocal: bool | None) -> None:
    """Record the folders. With `is_vocal` None, a known one stays as it was declared."""
    for raw_path in map(os.fsencode, paths):
        this = roots.c.raw_path == raw_path
        if connection.scalar(select(roots.c.root_id).where(this)) is None:
            connection.execute(insert(roots).values(raw_path=raw_path))
        if is_vocal is not None:
            connection.execute(update(roots).where(this).values(is_vocal=is_vocal))


def drop_root(connection: Connection, path: str) -> None:
    connection.execute(delete(roots).where(roots.c.raw_path == os.fsencode(path)))
