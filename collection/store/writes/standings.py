"""The part of each track's results that depends on the rest of the library."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, delete, select

from collection.features.arrays import BoolArray, FloatArray, IntArray
from collection.store.schema.tables import standings
from collection.store.writes.bulk import batches, fetch, fetch_columns, insert_rows, update_rows


@dataclass(frozen=True)
class Roster:
    """What the library-wide stages need of every analysed track, as columns. NaN is no value.

    The order depends on the audio alone, so that one library always gives one result.
    """

    ids: IntArray
    is_present: BoolArray
    is_music: BoolArray
    ability: FloatArray
    confidence: FloatArray
    tempo_bpm: FloatArray
    musical_key: NDArray[np.object_]
    style: NDArray[np.object_]


def read_roster(connection: Connection) -> Roster:
    sql = """SELECT coalesce(audio_key, ''), start_s, track_id, NOT (is_missing OR is_dropped),
            is_music, ability, coalesce(ability_confidence, 0), tempo_bpm, musical_key,
            likeliest_style
        FROM track_rows JOIN files USING (file_id) JOIN scores USING (track_id)
        LEFT JOIN rhythm_scalars USING (track_id) LEFT JOIN harmony_scalars USING (track_id)
        LEFT JOIN learned_scalars USING (track_id) WHERE analysed_at IS NOT NULL"""
    kinds = (np.int64, bool, bool, float, float, float, object, object)
    keys, starts_s, *columns = fetch_columns(connection, sql, 2 + len(kinds))
    order = np.lexsort((columns[0], starts_s, np.array(keys, bytes)))
    return Roster(*(np.array(own, kind)[order] for own, kind in zip(columns, kinds, strict=True)))


def read_singers(connection: Connection, measures: Sequence[str]) -> dict[str, FloatArray]:
    """Return `track_id`, `singing`, its confidence and some measures, for every singer."""
    names = ("track_id", "singing", "singing_confidence", *measures)
    sql = f"""SELECT {", ".join(names)} FROM scores JOIN singing_scalars USING (track_id)
        WHERE singing IS NOT NULL ORDER BY track_id"""
    values = np.array(fetch(connection, sql), float).reshape(-1, len(names))
    return dict(zip(names, values.T, strict=True))


def read_album_ids(connection: Connection) -> dict[int, int | None]:
    """Return the album of each track that was present when the library was last ranked."""
    return dict(fetch(connection, "SELECT track_id, album_id FROM standings"))


def read_ranks(connection: Connection, track_ids: Sequence[int]) -> dict[int, int]:
    query = select(*standings.c["track_id", "rank"]).where(standings.c.rank.is_not(None))
    found = (
        connection.execute(query.where(standings.c.track_id.in_(own))) for own in batches(track_ids)
    )
    return {row.track_id: row.rank for rows in found for row in rows}


def write_albums(
    connection: Connection, album_of: Mapping[int, int], before: Mapping[int, int | None]
) -> None:
    """Make these the tracks with a standing, each in its album. `before` is what is stored."""
    for batch in batches(before.keys() - album_of.keys()):
        connection.execute(delete(standings).where(standings.c.track_id.in_(batch)))
    changed = sorted(i for i, album_id in album_of.items() if before.get(i) != album_id)
    arrived = ((i, album_of[i]) for i in changed if i not in before)
    insert_rows(connection, standings, ("track_id", "album_id"), arrived)
    moved = [i for i in changed if i in before]
    update_rows(
        connection, standings, {"track_id": moved, "album_id": [album_of[i] for i in moved]}
    )


def write_excluded(connection: Connection, excluded: Set[int]) -> None:
    before = {i for (i,) in fetch(connection, "SELECT track_id FROM standings WHERE is_excluded")}
    changed = sorted(before ^ excluded)
    flags = [track_id in excluded for track_id in changed]
    update_rows(connection, standings, {"track_id": changed, "is_excluded": flags})


def write_places(
    connection: Connection, track_ids: IntArray, places: Mapping[str, NDArray[Any]]
) -> None:
    """Store columns of ranks for these tracks, with 0 for NULL. Other tracks have no ranks."""
    order = np.argsort(track_ids)
    first = next(iter(places))
    before = fetch_columns(connection, f"SELECT track_id FROM standings WHERE {first} > 0", 1)[0]
    left = np.setdiff1d(np.array(before, np.int64), track_ids, assume_unique=True).tolist()
    columns = {
        name: np.where(own > 0, own, None)[order].tolist() + [None] * len(left)  # type: ignore[call-overload]
        for name, own in places.items()
    }
    update_rows(connection, standings, {"track_id": track_ids[order].tolist() + left, **columns})
