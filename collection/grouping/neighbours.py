"""Approximate k-NN for every track at once, in time that grows about linearly."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from collection.features.arrays import FloatArray, IntArray
from collection.grouping.embedding import WIDTH, has_any, weighted
from collection.grouping.facets import FacetWeights
from collection.grouping.knn import (
    NEIGHBOURS,
    SHORTLIST,
    nearest,
    nearest_others,
    nearest_others_in_blocks,
    radii,
    suppress_hubs,
    without_self,
)
from collection.grouping.points import Points

EXACT_UP_TO = 12_000  # Among more points than this, a search keeps to those nearby.
CELL_SIZE = 150


@dataclass(frozen=True)
class Neighbours:
    query_rows: IntArray  # The rows whose neighbours these are.
    rows: IntArray
    distances: FloatArray
    radii: FloatArray  # Of every point.


def shortlists(points: FloatArray, count: int) -> tuple[IntArray, FloatArray]:
    """Find every point's nearest others. A large library is searched by k-means cells."""
    everyone = np.arange(len(points))
    if len(points) <= EXACT_UP_TO:
        return nearest_others(points, everyone, count)
    centres = points[::CELL_SIZE].copy()
    for _ in range(3):  # Rounds of k-means.
        near = nearest(centres, points, 3)[0]
        cells = np.split(np.argsort(near[:, 0]), np.cumsum(np.bincount(near[:, 0]))[:-1])
        for centre, cell in zip(centres, cells, strict=False):
            centre[:] = points[cell].mean(axis=0) if len(cell) else centre
    sizes = np.bincount(near[:, 0], minlength=len(centres))
    rows = np.zeros((len(points), count + 1), np.int64)
    distances = np.zeros(rows.shape, np.float32)
    for index, cell in enumerate(cells):
        # Its tracks' own second and third choices first, and then by the distance of the centres.
        apart = np.square(centres - centres[index]).sum(axis=1)
        order = np.lexsort((apart, -np.bincount(near[cell].ravel(), minlength=len(centres))))
        searched = order[: np.searchsorted(np.cumsum(sizes[order]), EXACT_UP_TO // 2) + 1]
        pool = np.concatenate([cells[i] for i in searched if sizes[i]])
        in_pool, distances[cell] = nearest(points[pool], points[cell], count + 1)
        rows[cell] = pool[in_pool]
    return without_self(rows, distances, everyone)


def all_neighbours(points: FloatArray) -> Neighbours:
    rows, distances = shortlists(points, SHORTLIST)
    spreads = radii(distances)
    best = suppress_hubs(rows, distances, spreads[rows], NEIGHBOURS)
    return Neighbours(np.arange(len(points)), *best, spreads)


def updated_neighbours(
    points: Points, known_radii: FloatArray, lost_a_neighbour: IntArray
) -> Neighbours:
    """Search again for new points, for those near them and for those that lost one.

    A new point is one whose radius is NaN.
    """
    new = np.flatnonzero(np.isnan(known_radii))
    near_new = nearest_others_in_blocks(points, new, SHORTLIST)[0]
    query_rows = np.unique(np.concatenate([new, near_new.ravel(), lost_a_neighbour]))
    rows, distances = nearest_others_in_blocks(points, query_rows, SHORTLIST)
    spreads = known_radii.copy()
    spreads[query_rows] = radii(distances)
    return Neighbours(
        query_rows, *suppress_hubs(rows, distances, spreads[rows], NEIGHBOURS), spreads
    )


def candidates_near(
    batches: Iterable[tuple[IntArray, FloatArray]],
    weights: FacetWeights,
    query: FloatArray,
    count: int | None,
) -> tuple[IntArray, FloatArray]:
    """Keep enough embeddings near a query to hold its neighbours, and theirs too.

    The batches hold ids and embeddings. The result is the kept ids and their weighted embeddings.
    """
    ids, kept, squares = [np.zeros(0, np.int64)], [np.zeros((0, WIDTH), "f2")], [np.zeros(0, "f4")]
    most, furthest = None if count is None else max(count + 1, EXACT_UP_TO), np.inf
    for batch_ids, points in batches:
        apart = weighted(points, weights) - query
        square = np.einsum("ij,ij->i", apart, apart)
        is_near = has_any(points, weights) & (square <= furthest)
        ids.append(batch_ids[is_near])
        kept.append(points[is_near])
        squares.append(square[is_near])
        if most is not None and len(known := np.concatenate(squares)) > most:
            furthest = np.partition(known, most - 1)[most - 1]
    chosen = np.flatnonzero(np.concatenate(squares) <= furthest)
    chosen = chosen[np.argsort(np.concatenate(ids)[chosen])]  # Ties then fall alike everywhere.
    return np.concatenate(ids)[chosen], weighted(np.concatenate(kept)[chosen], weights)
