"""Finds the tracks that are most like one."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from collection.errors import CollectionError, UnknownError
from collection.features.arrays import FloatArray
from collection.grouping.embedding import has_any, weighted
from collection.grouping.facets import STORED_WEIGHTS, FacetWeights, parse_weights
from collection.grouping.knn import query_neighbours
from collection.grouping.neighbours import candidates_near
from collection.paths import absolute
from collection.store import queries
from collection.store.engine.database import Database
from collection.store.queries import lookup
from collection.store.queries.lookup import TrackName
from collection.store.writes import embeddings
from collection.table import Table


def similar(
    database: Database, track: TrackName, by: str | FacetWeights, limit: int | None
) -> Table:
    weights = None if by == "ability" else parse_weights(by)
    own, ability, point = _query(database, track)
    if weights is None:
        if ability is None:
            raise CollectionError("That track has no ability score. See why: collection show")
        return queries.similar.neighbours(
            database, queries.similar.of_like_ability(database, ability, own, limit)
        )
    if point is None:
        raise CollectionError("That track is not analysed yet. Run: collection index")
    facet = next((name for name, stored in STORED_WEIGHTS.items() if stored == weights), None)
    if (
        facet
        and limit is not None
        and len(known := queries.similar.stored(database, own, facet)) >= limit
    ):
        return queries.similar.neighbours(database, known[:limit])
    query = weighted(point[None], weights)[0]
    with database.reading() as connection:
        ids, vectors = candidates_near(embeddings.read_listed(connection), weights, query, limit)
    if len(ids) and not has_any(point[None], weights)[0]:
        raise CollectionError(f"No {' or '.join(weights)} could be measured in that track.")
    row = next(iter(np.flatnonzero(ids == own).tolist()), -1)
    rows, distances = query_neighbours(vectors, query, len(ids) if limit is None else limit, row)
    found = zip(ids[rows].tolist(), distances.astype(float).round(4).tolist(), strict=True)
    return queries.similar.neighbours(database, list(found))


def _query(database: Database, track: TrackName) -> tuple[int, float | None, FloatArray | None]:
    """Return the id of the track's best copy, or -1 for a file, with its ability and embedding."""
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
                embeddings.read_basis(connection).embed([described])[0],
            )
        point = embeddings.read_embedding(connection, track_id)
    summary = queries.tracks.track(database, track_id)[0]
    return summary["duplicate_of"] or track_id, summary["ability"], point


class _OrNone(dict[str, Any]):
    def __missing__(self, _: str) -> None:
        return None
