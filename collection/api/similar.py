"""Finds the tracks that are most like one."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from collection.errors import CollectionError, UnknownError
from collection.features.arrays import FloatArray
from collection.grouping.facets import STORED_MIXES, Mix, read_mix
from collection.grouping.nearest import like
from collection.grouping.neighbours import around
from collection.grouping.space import has_any, mixed
from collection.paths import absolute
from collection.store import listings, lookup, points
from collection.store.database import Database
from collection.store.lookup import TrackName
from collection.table import Table


def similar(database: Database, track: TrackName, by: str | Mix, limit: int | None) -> Table:
    mix = None if by == "ability" else read_mix(by)
    own, ability, point = _query(database, track)
    if mix is None:
        if ability is None:
            raise CollectionError("That track has no ability score. See why: collection show")
        return listings.neighbours(
            database, listings.of_like_ability(database, ability, own, limit)
        )
    if point is None:
        raise CollectionError("That track is not analysed yet. Run: collection index")
    facet = next((name for name, stored in STORED_MIXES.items() if stored == mix), None)
    if facet and limit is not None and len(known := listings.stored(database, own, facet)) >= limit:
        return listings.neighbours(database, known[:limit])
    query = mixed(point[None], mix)[0]
    with database.reading() as connection:
        ids, vectors = around(points.read_listed(connection), mix, query, limit)
    if len(ids) and not has_any(point[None], mix)[0]:
        raise CollectionError(f"No {' or '.join(mix)} could be measured in that track.")
    row = next(iter(np.flatnonzero(ids == own).tolist()), -1)
    rows, distances = like(vectors, query, len(ids) if limit is None else limit, row)
    found = zip(ids[rows].tolist(), distances.astype(float).round(4).tolist(), strict=True)
    return listings.neighbours(database, list(found))


def _query(database: Database, track: TrackName) -> tuple[int, float | None, FloatArray | None]:
    """The id of the track that stands for it in listings, its ability, and its point."""
    is_file = (
        isinstance(track, str | os.PathLike)
        and "\0" not in str(track)
        and os.path.isfile(absolute(track))
    )
    with database.reading() as connection:
        try:
            track_id = lookup.find_track(connection, track, only_by_path=is_file)
        except UnknownError:
            if not is_file:
                raise
            from collection.api.files import analyse

            found = analyse(str(track))
            described: Mapping[str, Any] = _OrNone({**found.features, **found.vectors})
            return (
                -1,
                found.summary["ability"],
                points.read_space(connection).points([described])[0],
            )
        point = points.read_point(connection, track_id)
    summary = listings.track(database, track_id)[0]
    return summary["duplicate_of"] or track_id, summary["ability"], point


class _OrNone(dict[str, Any]):
    def __missing__(self, _: str) -> None:
        return None
