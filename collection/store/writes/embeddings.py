"""Stores the PCA basis, the tracks' embeddings and their nearest neighbours."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection, bindparam, delete, exists, func, select, update

from collection.features.arrays import FloatArray, IntArray
from collection.grouping.embedding import WIDTH, PcaBasis
from collection.grouping.facets import STORED_WEIGHTS
from collection.store.schema import blobs
from collection.store.schema.tables import bases, neighbours, points, tracks
from collection.store.writes.bulk import batches, fetch, insert_rows, replace_rows
from collection.store.writes.descriptors import IS_ANALYSED

_NO_RADII = np.full(len(STORED_WEIGHTS), np.nan, "<f4").tobytes()


@dataclass(frozen=True)
class Embeddings:
    """Every stored embedding, in order of track id."""

    track_ids: IntArray
    points: FloatArray
    radii: FloatArray  # A column for each of STORED_WEIGHTS. NaN where the track has no neighbours.


def read_basis(connection: Connection) -> PcaBasis:
    return PcaBasis(
        {facet: blobs.unpack(basis) for facet, basis in connection.execute(select(bases))}
    )


def replace_basis(connection: Connection, space: PcaBasis) -> None:
    """Replace the PCA basis, and delete the embeddings that were made with the old one."""
    rows = ({"facet": facet, "basis": blobs.pack(basis)} for facet, basis in space.bases.items())
    replace_rows(connection, bases, rows)
    connection.execute(delete(points))


def read_unembedded(connection: Connection) -> set[int]:
    """Return the tracks that have been analysed since the library-wide stages last ran."""
    is_embedded = exists().where(points.c.track_id == tracks.c.track_id)
    return set(connection.scalars(select(tracks.c.track_id).where(IS_ANALYSED, ~is_embedded)))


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


def read_embeddings(connection: Connection, cluster_id: int | None = None) -> Embeddings:
    """Read those of all the tracks, or of one cluster's."""
    held = (
        f"WHERE track_id IN (SELECT track_id FROM members WHERE cluster_id = {cluster_id or 0:d})"
    )
    sql = (
        f"SELECT track_id, point, radii FROM points {held if cluster_id else ''} ORDER BY track_id"
    )
    rows = fetch(connection, sql)
    return Embeddings(
        np.array([row[0] for row in rows], np.int64),
        np.frombuffer(b"".join([row[1] for row in rows]), "<f2").reshape(-1, WIDTH).astype("f4"),
        np.frombuffer(b"".join([row[2] or _NO_RADII for row in rows]), "<f4").reshape(
            -1, len(STORED_WEIGHTS)
        ),
    )


def read_embedding(connection: Connection, track_id: int) -> FloatArray | None:
    point = connection.scalar(select(points.c.point).where(points.c.track_id == track_id))
    return None if point is None else np.frombuffer(point, "<f2")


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
        {"id": track_id, "radii": None if np.isnan(own).all() else own.astype("<f4").tobytes()}
        for track_id, own in zip(track_ids.tolist(), radii, strict=True)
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


def drop_neighbours(connection: Connection) -> None:
    connection.execute(delete(neighbours))


def drop_lists(connection: Connection, facet: int, track_ids: Sequence[int]) -> None:
    for batch in batches(track_ids):
        chosen = neighbours.c.track_id.in_(batch) & (neighbours.c.mix == facet)
        connection.execute(delete(neighbours).where(chosen))


def add_lists(
    connection: Connection, facet: int, track_ids: IntArray, others: IntArray, distances: FloatArray
) -> None:
    def rows() -> Iterator[tuple[int, int, int, int, float]]:
        rounded = distances.astype(np.float64).round(4)
        for track_id, ids, own in zip(track_ids.tolist(), others, rounded, strict=True):
            for rank, pair in enumerate(zip(ids.tolist(), own.tolist(), strict=True), 1):
                yield (track_id, facet, rank, *pair)

    insert_rows(connection, neighbours, neighbours.c.keys(), rows())
