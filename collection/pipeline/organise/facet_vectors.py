"""Joins stored embeddings and the papers' descriptors into vectors, for any weights of facets."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection

from collection.features.arrays import BoolArray, FloatArray, IntArray
from collection.grouping.embedding import Descriptors, has_any, weighted
from collection.grouping.facets import FACETS, FacetWeights
from collection.grouping.points import OnDemand, Points
from collection.store import descriptors
from collection.store.bulk import batches

SAMPLE = 2000


def facet_vectors(
    connection: Connection,
    track_ids: IntArray,
    embedded: FloatArray,
    weights: FacetWeights,
    others: Sequence[Descriptors] = (),
    rows: IntArray | None = None,
) -> tuple[BoolArray, Points]:
    """Tell which tracks have any of the facets, and return the weighted vectors of those.

    `embedded` has a row for each id, and then one for each of `others`, which are not stored.
    If it holds more tracks than those, `rows` says which are theirs.
    """
    stored = {facet: weight for facet, weight in weights.items() if facet in FACETS}
    rows = np.arange(len(embedded)) if rows is None else rows
    has, parts = has_any(embedded, stored)[rows], []
    for facet in (facet for facet in weights if facet not in FACETS):
        part = _by_descriptor(connection, facet, track_ids, others)
        has |= np.isfinite(part[:, 0])
        parts.append(np.nan_to_num(part) * np.float32(weights[facet] ** 0.5))

    def joined(chosen: IntArray) -> FloatArray:
        of_stored = weighted(embedded, stored, rows[chosen])
        return np.hstack([of_stored, *(part[chosen] for part in parts)]) if parts else of_stored

    return has, OnDemand(joined, np.flatnonzero(has))


def _by_descriptor(
    connection: Connection, facet: str, track_ids: IntArray, others: Sequence[Descriptors]
) -> FloatArray:
    from collection.grouping.descriptor_facets import AXES, DescriptorBasis, inputs_of

    names, ids = inputs_of(facet), track_ids.tolist()
    sample = descriptors.read_descriptors(connection, names, ids[:: len(ids) // SAMPLE + 1])
    basis = DescriptorBasis(facet, list(sample))
    row_of = {track_id: row for row, track_id in enumerate(ids)}
    vectors = np.full((len(ids), AXES), np.nan, np.float32)
    for batch in batches(descriptors.read_descriptors(connection, names, ids), 1000):
        vectors[[row_of[track["track_id"]] for track in batch]] = basis.embed(batch)
    return np.vstack([vectors, basis.embed(others)])
