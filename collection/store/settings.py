"""Small facts about the library as a whole."""

import json
from typing import Any

from sqlalchemy import Connection, delete, exists, insert, select

from collection.store.schema.tables import retagged, settings, tracks
from collection.versions import VERSIONS

SPREAD = "spread"
HAS_STYLES = "has_styles"  # Whether nearly all the music has the learned family.
HAS_EARLIER_SCORES = "has_earlier_scores"  # Whether `ability` is still an earlier release's.
_STALE = "is_stale"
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
    sql = f"INSERT INTO settings VALUES ('{_STALE}', 'true') ON CONFLICT DO NOTHING"
    connection.exec_driver_sql(sql)


def mark_retagged(connection: Connection, file_id: int) -> None:
    """Record that a file's tracks have other tags or another path, so their albums may differ."""
    mark_stale(connection)
    is_marked = exists().where(retagged.c.track_id == tracks.c.track_id)
    unmarked = select(tracks.c.track_id).where(tracks.c.file_id == file_id, ~is_marked)
    connection.execute(insert(retagged).from_select(["track_id"], unmarked))


def read_retagged(connection: Connection) -> set[int]:
    return set(connection.scalars(select(retagged)))


def mark_current(connection: Connection) -> None:
    put(connection, _STALE, None)
    connection.execute(delete(retagged))
    put(connection, _VERSIONS, VERSIONS)


def mark_outdated(connection: Connection, name: str) -> None:
    """Have one of the results in VERSIONS redone for the whole library."""
    put(connection, _VERSIONS, (get(connection, _VERSIONS) or {}) | {name: 0})


def is_stale(connection: Connection) -> bool:
    return bool(get(connection, _STALE) or outdated(connection))


def outdated(connection: Connection) -> set[str]:
    """Name the results that were stored by another version. The first release noted none."""
    stored = get(connection, _VERSIONS) or {}
    return {name for name, version in VERSIONS.items() if stored.get(name, 1) != version}


def has_earlier_scores(connection: Connection) -> bool:
    """Tell whether the stored scores, if there are any, are an earlier release's."""
    return bool(get(connection, HAS_EARLIER_SCORES) or "scores" in outdated(connection))
