"""The part of each track's results that depends on the rest of the library."""

from collections.abc import Mapping, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from collection.features.arrays import IntArray
from collection.store.bulk import (
    among,
    batches,
    delete_rows,
    fetch,
    fetch_integers,
    indexed_afterwards,
    insert_rows,
    update_rows,
)
from collection.store.schema.tables import credits, standings


def read_album_ids(connection: Connection) -> list[IntArray]:
    """Return the tracks that were present when the library was last ranked, and their albums."""
    return fetch_integers(connection, ["track_id", "coalesce(album_id, 0)"], "standings")


def read_ranks(connection: Connection, track_ids: Sequence[int]) -> dict[int, int]:
    sql = "SELECT track_id, rank FROM standings WHERE rank IS NOT NULL AND track_id "
    return dict(row for ids in batches(track_ids) for row in fetch(connection, sql + among(ids)))


def drop_standings(connection: Connection, track_ids: Sequence[int]) -> None:
    delete_rows(connection, track_ids, standings.c.track_id, credits.c.track_id)


def add_standings(connection: Connection, track_ids: Sequence[int]) -> None:
    insert_rows(connection, standings, ["track_id"], zip(sorted(track_ids)))


def write_albums(connection: Connection, places: Mapping[int, tuple[int, int, bool]]) -> None:
    """Store each track's album, its disc or else 0, and whether it is a spare."""
    track_ids, names = sorted(places), ("album_id", "disc_number", "is_spare")
    columns = {name: [places[i][n] for i in track_ids] for n, name in enumerate(names)}
    update_rows(connection, standings, {"track_id": track_ids, **columns}, is_zero_null=True)


def write_excluded(connection: Connection, excluded: Set[int]) -> None:
    before = {i for (i,) in fetch(connection, "SELECT track_id FROM standings WHERE is_excluded")}
    changed = sorted(before ^ excluded)
    flags = [track_id in excluded for track_id in changed]
    update_rows(connection, standings, {"track_id": changed, "is_excluded": flags})


def write_places(connection: Connection, places: Mapping[str, NDArray[Any]]) -> None:
    """Store columns of ranks for every `track_id` that has a standing, with 0 for NULL."""
    order = np.argsort(places["track_id"])
    columns = {name: column[order] for name, column in places.items()}
    with indexed_afterwards(connection, standings, places.keys()):
        update_rows(connection, standings, columns, is_zero_null=True)
