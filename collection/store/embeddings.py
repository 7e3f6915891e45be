"""Stores the PCA basis, the tracks' embeddings and their nearest neighbours."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection, bindparam, delete, func, select, update

from collection.features.arrays import FloatArray, IntArray
from collection.grouping.embedding import WIDTH, PcaBasis
from collection.grouping.facets import STORED_WEIGHTS
from collection.store.bulk import (
    among,
    batches,
    fetch,
    fetch_integers,
    indexed_afterwards,
    insert_rows,
)
from collection.store.schema import blobs
from collection.store.schema.tables import bases, neighbours, points

_NO_RADII = np.full(len(STORED_WEIGHTS), np.nan, "<f4").tobytes()


@dataclass(frozen=True)
class Embeddings:
    """Every stored embedding, in order of track id."""

    track_ids: IntArray
    points: FloatArray  # In half precision, as they are stored.
    radii: FloatArray  # A column for each of STORED_WEIGHTS. NaN where the track has no neighbours.


@dataclass(frozen=True)
class Lists:
    """Some tracks' neighbours by one facet, with a row for each track and the nearest first."""

    track_ids: IntArray
    neighbour_ids: IntArray
    distances: FloatArray


def read_basis(connection: Connection) -> PcaBasis:
    rows = connection.execute(select(bases))
    return PcaBasis({facet: blobs.unpack(basis) for facet, basis in rows})


def replace_basis(connection: Connection, space: PcaBasis) -> None:
    """Replace the PCA basis, and delete the embeddings that were made with the old one."""
    for table in (bases, points):
        connection.execute(delete(table))
    rows = ((facet, blobs.pack(basis)) for facet, basis in space.bases.items())
    insert_rows(connection, bases, bases.c.keys(), rows)


def read_embedded(connection: Connection) -> IntArray:
    """Return the ids that have an embedding. Other tracks are new to the library-wide stages."""
    return fetch_integers(connection, ["track_id"], points.name)[0]


def read_listed(connection: Connection) -> Iterator[tuple[IntArray, FloatArray]]:
    """Yield the ids and embeddings of the tracks that can be neighbours, in small batches.

    A command waits on this, so it goes straight to the driver, and takes rows as they arrive.
    """
    driver: Any = connection.connection.driver_connection
    sql, size = "SELECT track_id, point FROM points WHERE radii IS NOT NULL", 1000
    if connection.dialect.name == "sqlite":
        arriving = driver.execute(sql)
    else:
        from psycopg import capabilities

        at_once = size if capabilities.has_stream_chunked() else 1
        arriving = driver.cursor(binary=True).stream(sql, size=at_once)
    for rows in batches(arriving, size):
        ids, packed = zip(*rows, strict=True)
        yield np.array(ids, np.int64), np.frombuffer(b"".join(packed), "<f2").reshape(-1, WIDTH)


def read_all_listed(connection: Connection) -> tuple[IntArray, FloatArray]:
    """Return the batches of `read_listed` as one."""
    nothing = np.zeros(0, np.int64), np.zeros((0, WIDTH), "f2")
    ids, rows = map(np.concatenate, zip(nothing, *read_listed(connection), strict=True))
    return ids, rows


def read_embeddings(connection: Connection, cluster_id: int | None = None) -> Embeddings:
    """Read those of all the tracks, or of one cluster's."""
    members = f"SELECT track_id FROM members WHERE cluster_id = {cluster_id or 0:d}"
    held = f"WHERE track_id IN ({members})" if cluster_id else ""
    rows = fetch(connection, f"SELECT track_id, point, radii FROM points {held} ORDER BY track_id")
    radii = np.frombuffer(b"".join([row[2] or _NO_RADII for row in rows]), "<f4")
    return Embeddings(
        np.array([row[0] for row in rows], np.int64),
        np.frombuffer(b"".join([row[1] for row in rows]), "<f2").reshape(-1, WIDTH),
        radii.reshape(-1, len(STORED_WEIGHTS)),
    )


def read_some(connection: Connection, track_ids: Sequence[int]) -> dict[int, FloatArray]:
    """Return the embeddings of those of a few tracks that have one, in the order given."""
    sql = f"SELECT track_id, point FROM points WHERE track_id {among(track_ids)}"
    packed = dict(fetch(connection, sql))
    return {i: np.frombuffer(packed[i], "<f2") for i in track_ids if i in packed}


def read_section_embeddings(connection: Connection) -> dict[int, FloatArray]:
    query = select(*points.c["track_id", "section_points"])
    rows = connection.execute(query.where(points.c.section_points.is_not(None)))
    return {track_id: blobs.unpack(blob) for track_id, blob in rows}


def add_embeddings(
    connection: Connection, placed: Iterable[tuple[int, FloatArray, FloatArray | None]]
) -> None:
    rows = (
        (track_id, point.astype("<f2").tobytes(), None if parts is None else blobs.pack(parts))
        for track_id, point, parts in placed
    )
    insert_rows(connection, points, ("track_id", "point", "section_points"), rows)


def write_radii(connection: Connection, track_ids: IntArray, radii: FloatArray) -> None:
    rows = [
        {"id": track_id, "radii": None if np.isnan(row).all() else row.astype("<f4").tobytes()}
        for track_id, row in zip(track_ids.tolist(), radii, strict=True)
    ]
    if rows:
        connection.execute(update(points).where(points.c.track_id == bindparam("id")), rows)


def drop_stale_neighbours(connection: Connection, listed: IntArray) -> dict[int, list[int]]:
    """Drop all other tracks' lists, and return for each facet the tracks that list one of them."""
    last = connection.scalar(select(func.max(neighbours.c.track_id))) or 0
    gone: list[int] = []
    for batch in batches(np.setdiff1d(np.arange(last + 1), listed, assume_unique=True).tolist()):
        theirs = delete(neighbours).where(neighbours.c.track_id.in_(batch))
        gone += set(connection.scalars(theirs.returning(neighbours.c.track_id)))
    lost = defaultdict(list)
    for batch in batches(gone):
        listing = select(*neighbours.c["mix", "track_id"])
        for facet, track_id in connection.execute(
            listing.where(neighbours.c.neighbour_id.in_(batch))
        ):
            lost[facet].append(track_id)
    return lost


def replace_all_lists(connection: Connection, by_facet: Mapping[int, Lists]) -> None:
    with indexed_afterwards(connection, neighbours, {"neighbour_id"}):
        connection.execute(delete(neighbours))
        insert_rows(connection, neighbours, neighbours.c.keys(), _rows_of(by_facet))


def replace_lists(connection: Connection, by_facet: Mapping[int, Lists]) -> None:
    for facet, lists in by_facet.items():
        for batch in batches(lists.track_ids.tolist()):
            sql = f"DELETE FROM neighbours WHERE mix = {facet:d} AND track_id {among(batch)}"
            connection.exec_driver_sql(sql)
    insert_rows(connection, neighbours, neighbours.c.keys(), _rows_of(by_facet))


def _rows_of(by_facet: Mapping[int, Lists]) -> Iterator[tuple[int, int, int, int, float]]:
    """Yield the rows in the order of the table's key, which writes fastest and fills its pages."""

    def in_order(facet: int) -> Iterator[tuple[int, int, int]]:
        ids = by_facet[facet].track_ids
        return ((int(ids[row]), facet, row) for row in np.argsort(ids))

    for track_id, facet, row in heapq.merge(*map(in_order, by_facet)):
        lists = by_facet[facet]
        pairs = zip(lists.neighbour_ids[row].tolist(), lists.distances[row].tolist(), strict=True)
        for rank, (neighbour_id, distance) in enumerate(pairs, 1):
            yield track_id, facet, rank, neighbour_id, round(10_000 * distance) / 10_000
