"""Small facts about the library as a whole."""

import json
from typing import Any

from sqlalchemy import Connection, delete, insert, select

from collection.store.schema.tables import settings
from collection.versions import VERSIONS

SPREAD = "spread"
HAS_STYLES = "has_styles"  # Whether nearly all the music has the learned family.
_STALE = "is_stale"
_RETAGGED = "is_retagged"
_VERSIONS = "versions"


def get(connection: Connection, name: str) -> Any:
    value = connection.scalar(select(settings.c.value).where(settings.c.name == name))
    return None if value is None else json.loads(value)


def put(connection: Connection, name: str, value: Any) -> None:
    """Store a setting as JSON, or remove it if the value is None."""
    connection.execute(delete(settings).where(settings.c.name == name))
    if value is not None:
        connection.execute(insert(settings).values(name=name, value=json.dumps(value)))


def mark_stale(connection: Connection) -> None:
    """Record, in the transaction of a change, that rankings and trees do not reflect it yet."""
    put(connection, _STALE, True)


def mark_retagged(connection: Connection) -> None:
    """Record that an analysed track has other tags or another path, so albums may differ."""
    mark_stale(connection)
    put(connection, _RETAGGED, True)


def is_retagged(connection: Connection) -> bool:
    return bool(get(connection, _RETAGGED) or outdated(connection))


def mark_current(connection: Connection) -> None:
    put(connection, _STALE, None)
    put(connection, _RETAGGED, None)
    put(connection, _VERSIONS, VERSIONS)


def is_stale(connection: Connection) -> bool:
    return bool(get(connection, _STALE) or outdated(connection))


def outdated(connection: Connection) -> set[str]:
    """Name the results that were stored by another version. The first release noted none."""
    stored = get(connection, _VERSIONS) or {}
    return {name for name, version in VERSIONS.items() if stored.get(name, 1) != version}
