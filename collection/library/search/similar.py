"""Finds the tracks that are most like one."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection

from collection.errors import CollectionError, UnknownError
from collection.features.arrays import FloatArray, IntArray
from collection.grouping.embedding import Descriptors, has_any, weighted
from collection.grouping.facets import (
    FACETS,
    STORED_WEIGHTS,
    FacetWeights,
    parse_weights,
    usable_weights,
)
from collection.grouping.knn import query_neighbours
from collection.grouping.neighbours import candidates_near
from collection.paths import absolute
from collection.store import descriptors, embeddings, lookup, scores, settings
from collection.store.engine.database import Database
from collection.store.listings import by_track, listing, track_row
from collection.store.lookup import TrackName
from collection.store.readonly import run_query
from collection.table import Page, Table

_Neighbours = Sequence[tuple[Any, ...]]  # Each is an id and its distance.


@dataclass(frozen=True)
class _Query:
    track_id: int  # Of its best copy, which stands for it in listings. It is -1 for a file.
    ability: float | None
    embedding: FloatArray | None
    descriptors: Descriptors | None = None  # Only for a file.


def similar(database: Database, track: TrackName, by: str | FacetWeights, page: Page) -> Table:
    weights, limit = None if by == "ability" else parse_weights(by), page.limit
    query = _find(database, track)
    if weights is None:
        return _listed(database, _of_like_ability(database, query, page))
    facet = next((name for name, stored in STORED_WEIGHTS.items() if stored == weights), None)
    if facet and limit and len(known := _stored(database, query.track_id, facet)) >= limit:
        return _listed(database, known[:limit])
    ids, vectors, vector = database.read(_candidates, query, weights, limit)
    if len(ids) and vector is None:
        remedy = " If it was indexed by an earlier release: collection index" * ("style" in weights)
        raise CollectionError(f"No {' or '.join(weights)} could be measured in that track.{remedy}")
    if vector is None:
        return _listed(database, [])
    row = next(iter(np.flatnonzero(ids == query.track_id).tolist()), -1)
    rows, distances = query_neighbours(vectors, vector, len(ids) if limit is None else limit, row)
    rounded = distances.astype(float).round(4).tolist()
    return _listed(database, list(zip(ids[rows].tolist(), rounded, strict=True)))


def stored_neighbours(database: Database, track_id: int, facet: str) -> Table:
    """List the neighbours that the last run found."""
    best = track_row(database, track_id)["duplicate_of"] or track_id
    return _listed(database, _stored(database, best, facet))


def _stored(database: Database, track_id: int, facet: str) -> _Neighbours:
    sql = """SELECT neighbour_id, distance FROM similar_tracks
        WHERE track_id = :id AND facet = :facet ORDER BY rank"""
    return run_query(database, sql, {"id": track_id, "facet": facet}).rows


def _of_like_ability(database: Database, query: _Query, page: Page) -> _Neighbours:
    if query.ability is None:
        raise CollectionError(
            "That track has no ability score. See why: collection show"
            if query.descriptors is None
            else "That file has no ability score to compare. See why: collection analyse. "
            "After an upgrade, first run: collection index"
        )
    sql = """SELECT s.track_id, abs(s.ability - :ability) FROM scores s
        JOIN standings p ON p.track_id = s.track_id
        WHERE p.rank IS NOT NULL AND s.track_id <> :id ORDER BY 2, 1"""
    return listing(database, sql, page, ability=query.ability, id=query.track_id).rows


def _listed(database: Database, neighbours: _Neighbours) -> Table:
    columns = ("path", "title", "artist", "album", "ability")
    rows = by_track(database, "tracks", ", ".join(columns), (i for i, _ in neighbours))
    kept = ((*rows[i].values(), distance) for i, distance in neighbours if i in rows)
    ranked = tuple((rank, *row) for rank, row in enumerate(kept, 1))
    return Table(("rank", "track_id", *columns, "distance"), ranked)


def _candidates(
    connection: Connection, query: _Query, weights: FacetWeights, limit: int | None
) -> tuple[IntArray, FloatArray, FloatArray | None]:
    """Return the ids and vectors to search among, and the query's vector if it has one."""
    if query.embedding is None:
        raise CollectionError("That track is not analysed yet. Run: collection index")
    point = query.embedding[None]
    has_styles = settings.get(connection, settings.HAS_STYLES) and has_any(point, {"style": 1})[0]
    weights = usable_weights(weights, has_styles=bool(has_styles))
    if set(weights) <= set(FACETS):
        vector = weighted(point, weights)[0]
        ids, vectors = candidates_near(embeddings.read_listed(connection), weights, vector, limit)
        return ids, vectors, vector if has_any(point, weights)[0] else None
    from collection.grouping.descriptor_facets import inputs_of
    from collection.pipeline.organise.facet_vectors import facet_vectors

    ids, stored = embeddings.read_all_listed(connection)
    ids, stored = np.sort(ids), stored[np.argsort(ids)]
    names = [name for facet in weights if facet not in FACETS for name in inputs_of(facet)]
    described = query.descriptors or descriptors.read_track(connection, names, query.track_id)
    has, points = facet_vectors(connection, ids, np.vstack([stored, point]), weights, [described])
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
            embedding = embeddings.read_some(connection, [track_id]).get(track_id)
    except UnknownError:
        if is_file:
            return _of_file(database, str(track))
        raise
    summary = track_row(database, track_id)
    return _Query(summary["duplicate_of"] or track_id, summary["ability"], embedding)


def _of_file(database: Database, path: str) -> _Query:
    """Analyse a file, and score and embed it just as the library's own tracks are."""
    from collection.ability.measures import Measures
    from collection.ability.score import score
    from collection.library.tracks.files import analyse
    from collection.pipeline.organise.stages import organise

    analysis = analyse(path)
    described: Descriptors = defaultdict(lambda: None, {**analysis.features, **analysis.vectors})
    if database.read(settings.outdated):  # Values of two versions are never compared.
        database.write(organise)
    with database.reading() as connection:
        weights, basis = scores.read_weights(connection), embeddings.read_basis(connection)
        is_upgrading = settings.has_earlier_scores(connection)
    ability = None if is_upgrading else score(Measures.of(described), weights).ability
    return _Query(-1, ability, basis.embed([described])[0], described)
