"""Small facts about the library as a whole."""

import json
from typing import Any

from sqlalchemy import Connection, delete, insert, select

from collection.store.schema import settings

SPREAD = "spread"
WORKS_ARE_DUE = "works_are_due"
_STALE = "is_stale"


def get(connection: Connection, name: str) -> Any:
    value = connection.scalar(select(settings.c.value).where(settings.c.name == name))
    return None if value is None else json.loads(value)


def put(connection: Connection, name: str, value: Any) -> None:
    """None removes the setting."""
    connection.execute(delete(settings).where(settings.c.name == name))
    if value is not None:
        connection.execute(insert(settings).values(name=name, value=json.dumps(value)))


def mark_stale(connection: Connection) -> None:
    """Note, with the change itself, that rankings and trees do not reflect it yet."""
    put(connection, _STALE, True)


def mark_current(connection: Connection) -> None:
    put(connection, _STALE, None)


def is_stale(connection: Connection) -> bool:
    return bool(get(connection, _STALE))
