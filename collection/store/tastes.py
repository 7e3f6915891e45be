"""Each track's taste, what the last fit showed, and whether another is due."""

import secrets
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field

import numpy as np
from sqlalchemy import Connection, delete

from collection.features.arrays import FloatArray, IntArray
from collection.store import settings
from collection.store.bulk import fetch, indexed_afterwards, insert_rows
from collection.store.schema.tables import tastes

NO_HISTORY = "No track has plays, a love or stars yet. Start with: collection history import FILE"
_CHANGE, _FIT = "taste_change", "taste_fit"


@dataclass(frozen=True)
class StoredFit:
    note: str | None = NO_HISTORY  # Why there are no tastes.
    artists: int = 0  # Those with a liked track.
    auc: float | None = None
    chance_auc: float | None = None
    favourites: list[int] = field(default_factory=list)  # The tracks that explain a suggestion.


def read_fit(connection: Connection) -> StoredFit:
    return StoredFit(**settings.get(connection, _FIT) or {})


def read_tastes(connection: Connection, track_ids: IntArray) -> FloatArray:
    """Return the taste of each of many tracks, or 0 for one that has none."""
    by_track = dict(fetch(connection, "SELECT track_id, taste FROM tastes"))
    return np.array([by_track.get(track_id, 0.0) for track_id in track_ids.tolist()])


def mark_changed(connection: Connection) -> None:
    """Record, in the transaction of a change, that the tastes do not reflect it yet."""
    settings.put(connection, _CHANGE, secrets.token_hex(8))


def last_change(connection: Connection) -> str | None:
    """Return a mark of the last change that the tastes do not reflect, if there is one."""
    change: str | None = settings.get(connection, _CHANGE)
    return change


def write_tastes(
    connection: Connection,
    rows: Iterable[tuple[int, float, int | None]],
    fit: StoredFit,
    change: str,
) -> None:
    """Store the tastes as of one change, unless another process has stored later ones."""
    if (latest := last_change(connection)) is None:
        return
    with indexed_afterwards(connection, tastes, {"taste_rank"}):
        connection.execute(delete(tastes))
        insert_rows(connection, tastes, tastes.c.keys(), rows)
    settings.put(connection, _FIT, asdict(fit))
    if latest == change:
        settings.put(connection, _CHANGE, None)
