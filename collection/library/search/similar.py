"""Finds the tracks that are most like one."""

import os
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection

from collection.errors import CollectionError, UnknownError
from collection.features.arrays import FloatArray, IntArray
from collection.grouping.embedding import WIDTH, Descriptors, has_any, weighted
from collection.grouping.facets import (
    FACETS,
    STORED_WEIGHTS,
    FacetWeights,
    parse_weights,
    usable_weights,
)
from collection.grouping.knn import query_neighbours
from collection.grouping.neighbours import candidates_near
from collection.library.search import neighbours as similar_sql
from collection.paths import absolute
from collection.store import descriptors, embeddings, lookup, settings
from collection.store import listings as tracks_sql
from collection.store.engine.database import Database
from collection.store.lookup import TrackName
from collection.table import Table


@dataclass(frozen=True)
class _Query:
    track_id: int  # Of its best copy, which stands for it in listings. It is -1 for a file.
    ability: float | None
    embedding: FloatArray | None
    descriptors: Descriptors | None = None  # Only for a file.


def similar(
    database: Database, track: TrackName, by: str | FacetWeights, limit: int | None
) -> Table:
    weights = None if by == "ability" else parse_weights(by)
    query = _find(database, track)
    if weights is None:
        if query.ability is None:
            raise CollectionError(
                "That track has no ability score. See why: collection show"
                if query.descriptors is None
                else "That file has no ability score to compare. See why: collection analyse. "
                "After an upgrade, first run: collection index"
            )
        found = similar_sql.of_like_ability(database, query.ability, query.track_id, limit)
        return similar_sql.neighbours(database, found)
    facet = next((name for name, stored in STORED_WEIGHTS.items() if stored == weights), None)
    known = similar_sql.stored(database, query.track_id, facet) if facet else []
    if limit is not None and 0 < limit <= len(known):
        return similar_sql.neighbours(database, known[:limit])
    with database.reading() as connection:
        ids, vectors, vector = _candidates(connection, query, weights, limit)
    if len(ids) and vector is None:
        remedy = " If it was indexed by an earlier release: collection index" * ("style" in weights)
        raise CollectionError(f"No {' or '.join(weights)} could be measured in that track.{remedy}")
    if vector is None:
        return similar_sql.neighbours(database, [])
    row = next(iter(np.flatnonzero(ids == query.track_id).tolist()), -1)
    rows, distances = query_neighbours(vectors, vector, len(ids) if limit is None else limit, row)
    found = list(zip(ids[rows].tolist(), distances.astype(float).round(4).tolist(), strict=True))
    return similar_sql.neighbours(database, found)


def _candidates(
    connection: Connection, query: _Query, weights: FacetWeights, limit: int | None
) -> tuple[IntArray, FloatArray, FloatArray | None]:
    """Return the ids and vectors to search among, and the query's vector if it has one."""
    if query.embedding is None:
        raise CollectionError("That track is not analysed yet. Run: collection index")
    own, listed = query.embedding[None], embeddings.read_listed(connection)
    has_styles = settings.get(connection, settings.HAS_STYLES) and has_any(own, {"style": 1})[0]
    weights = usable_weights(weights, has_styles=bool(has_styles))
    if set(weights) <= set(FACETS):
        vector = weighted(own, weights)[0]
        ids, vectors = candidates_near(listed, weights, vector, limit)
        return ids, vectors, vector if has_any(own, weights)[0] else None
    from collection.grouping.descriptor_facets import inputs_of
    from collection.pipeline.organise.facet_vectors import facet_vectors

    parts = zip((np.zeros(0, np.int64), np.zeros((0, WIDTH), "f2")), *listed, strict=True)
    ids, stored = map(np.concatenate, parts)
    ids, stored = np.sort(ids), stored[np.argsort(ids)]
    names = [name for facet in weights if facet not in FACETS for name in inputs_of(facet)]
    described = query.descriptors or next(
        descriptors.read_descriptors(connection, names, [query.track_id])
    )
    has, points = facet_vectors(connection, ids, np.vstack([stored, own]), weights, [described])
    ids, vectors = ids[has[:-1]], points[:]
    return ids, vectors[: len(ids)], vectors[-1] if has[-1] else None


def _find(database: Database, track: TrackName) -> _Query:
    is_file = (
        isinstance(track, str | os.PathLike)
        and "\0" not in str(track)
        and os.path.isfile(absolute(track))
    )
    try:
        with database.reading() as connection:
            track_id = lookup.find_track(connection, track, only_by_path=is_file)
            embedding = embeddings.read_embedding(connection, track_id)
    except UnknownError:
        if is_file:
            return _of_file(database, str(track))
        raise
    summary = tracks_sql.track(database, track_id)[0]
    return _Query(summary["duplicate_of"] or track_id, summary["ability"], embedding)


def _of_file(database: Database, path: str) -> _Query:
    """Analyse a file, and score and embed it just as the library's own tracks are."""
    from collection.ability.measures import Measures
    from collection.ability.score import score
    from collection.library.tracks.files import analyse
    from collection.pipeline.organise.stages import organise
    from collection.store import scores

    found = analyse(path)
    described: Descriptors = defaultdict(lambda: None, {**found.features, **found.vectors})
    with database.reading() as connection:
        is_outdated = bool(settings.outdated(connection))
    if is_outdated:  # Values of two versions are never compared.
        with database.writing() as connection:
            organise(connection)
    with database.reading() as connection:
        if settings.has_earlier_scores(connection):
            ability = None
        else:
            ability = score(Measures.of(described), scores.read_weights(connection)).ability
        return _Query(
            -1, ability, embeddings.read_basis(connection).embed([described])[0], described
        )
