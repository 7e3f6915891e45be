"""Reads the tracks' descriptors and tags by name.

The families' columns are looked up in the database, since importing the families themselves would
add half a second of numerical libraries to every small change.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sqlalchemy import ColumnClause, Connection, TableClause, column, inspect, select, table

from collection.store.bulk import batches, fetch
from collection.store.schema import blobs
from collection.store.schema.tables import files, tracks
from collection.versions import FAMILY_VERSIONS

IS_PRESENT = ~files.c.is_missing & ~tracks.c.is_dropped
IS_ANALYSED = tracks.c.analysed_at.is_not(None)
_FAMILY_TABLES = [f"{name}_{kind}" for name in FAMILY_VERSIONS for kind in ("scalars", "vectors")]


def _columns(connection: Connection) -> dict[str, ColumnClause[Any]]:
    """Return every descriptor's and tag's column by name."""
    if "descriptors" not in connection.info:
        by_table = inspect(connection).get_multi_columns(filter_names=_FAMILY_TABLES)
        tables: list[TableClause] = [
            table(name, *(column(spec["name"], spec["type"]) for spec in held))
            for (_, name), held in by_table.items()
        ]
        every = (field for holder in (*tables, files, tracks) for field in holder.c)
        connection.info["descriptors"] = {field.name: field for field in every}
    return dict(connection.info["descriptors"])


def read_descriptors(
    connection: Connection, names: Sequence[str], track_ids: Sequence[int]
) -> Iterator[dict[str, Any]]:
    """Yield `track_id` and the named descriptors or tags of analysed tracks, by id."""
    keys, known, joined = ("track_id", *names), _columns(connection), tracks.join(files)
    holders: dict[str, Any] = {name: known[name].table for name in names}
    for holder in dict.fromkeys(
        source for source in holders.values() if source not in (files, tracks)
    ):
        joined = joined.outerjoin(holder, holder.c.track_id == tracks.c.track_id)
    vectors = [name for name, holder in holders.items() if holder.name.endswith("_vectors")]
    query = select(*(known[key] for key in keys)).select_from(joined).where(IS_ANALYSED)
    query = query.order_by(tracks.c.track_id)
    for batch in batches(sorted(track_ids), 1000):
        for row in connection.execute(query.where(tracks.c.track_id.in_(batch))).all():
            values = dict(zip(keys, row, strict=True))
            for name in vectors:
                values[name] = None if values[name] is None else blobs.unpack(values[name])
            yield values


def read_track(connection: Connection, names: Sequence[str], track_id: int) -> dict[str, Any]:
    """Return the named descriptors of one track, or nothing if it is not analysed."""
    return next(read_descriptors(connection, names, [track_id]), {})


def read_tracks(
    connection: Connection, names: Sequence[str], track_ids: Iterable[int]
) -> dict[int, dict[str, Any]]:
    """Return the named descriptors of a few analysed tracks, by id."""
    return {t["track_id"]: t for t in read_descriptors(connection, names, list(track_ids))}


def read_values(connection: Connection, name: str) -> dict[int, Any]:
    """Return one descriptor or tag by id, for the tracks that have it. A vector stays packed."""
    field: Any = _columns(connection)[name]
    owner = tracks if field.table is files else field.table
    query = select(owner.c.track_id, field).where(field.is_not(None)).order_by(owner.c.track_id)
    query = query.join_from(tracks, files) if field.table is files else query
    return dict(fetch(connection, query))
