"""Exact k-NN search, with hubs suppressed.

In many dimensions a few central tracks are near everything. Dividing each distance by how far both
tracks are from their own neighbours undoes that (Jegou et al.; Schnitzer et al.).
"""

from contextlib import nullcontext

import numpy as np

from collection.features.arrays import FloatArray, IntArray
from collection.features.blas import one_blas_thread
from collection.grouping.points import Points

NEIGHBOURS = 10
SHORTLIST = 40  # By plain distance; these are then put in order without the hubs' advantage.
VOTERS = 5
SMALLEST_RADIUS = 0.05
_FEWEST_QUERIES = 100  # With fewer at once, reading the points takes longer than multiplying them.
_TEETH = 12
_BLOCK = 1024  # Points compared at once: their products stay in the processor's cache.
_CELLS = 4_000_000  # Distances held at once.


def _smallest(keys: FloatArray, count: int) -> IntArray:
    """Return the columns of each row's `count` smallest keys, in any order.

    They lie in the `count` combs of columns with the smallest minima, and those are quick to find.
    """
    combs = keys.shape[1] // _TEETH
    if combs < 8 * count:
        return np.argpartition(keys, count - 1, axis=1)[:, :count]
    minima = keys[:, : _TEETH * combs].reshape(len(keys), _TEETH, combs).min(axis=1)
    teeth = _smallest(minima, count)[:, :, None] + combs * np.arange(_TEETH)
    rest = np.tile(np.arange(_TEETH * combs, keys.shape[1]), (len(keys), 1))
    columns = np.hstack([teeth.reshape(len(keys), -1), rest])
    best = np.argpartition(np.take_along_axis(keys, columns, axis=1), count - 1, axis=1)
    return np.take_along_axis(columns, best[:, :count], axis=1)


def nearest(points: FloatArray, queries: FloatArray, count: int) -> tuple[IntArray, FloatArray]:
    """For each query, the rows of the nearest points and their plain distances, in order."""
    count = min(count, len(points))
    rows = np.zeros((len(queries), count), np.int64)
    squares = np.zeros((len(queries), count), np.float32)
    halves = np.einsum("ij,ij->i", points, points) / 2
    step = max(_FEWEST_QUERIES, _CELLS // max(1, len(points)))
    for start in range(0, len(queries) if count else 0, step):
        batch = queries[start : start + step]
        keys = batch @ points.T
        np.subtract(halves, keys, out=keys)
        shortlist = _smallest(keys, count)
        keys = np.take_along_axis(keys, shortlist, axis=1)
        order = np.argsort(keys, axis=1, kind="stable")
        rows[start : start + step] = np.take_along_axis(shortlist, order, axis=1)
        query_squares = np.einsum("ij,ij->i", batch, batch)[:, None]
        squares[start : start + step] = 2 * np.take_along_axis(keys, order, axis=1) + query_squares
    return rows, np.sqrt(np.maximum(squares, 0))


def nearest_in_blocks(
    points: Points, queries: FloatArray, count: int
) -> tuple[IntArray, FloatArray]:
    """Give the result of `nearest` in one pass over the points, which suits few queries.

    Once some near points are known, only the rare ones that are nearer still need to be sorted.
    """
    if len(queries) > 2 * _BLOCK:
        parts = [nearest_in_blocks(points, half, count) for half in np.array_split(queries, 2)]
        return np.vstack([half[0] for half in parts]), np.vstack([half[1] for half in parts])
    with one_blas_thread() if len(queries) < _BLOCK else nullcontext():
        return _one_pass(points, queries, count)


def _one_pass(points: Points, queries: FloatArray, count: int) -> tuple[IntArray, FloatArray]:
    rows, distances = nearest(points[: max(_BLOCK, count)], queries, count)
    if not len(queries):
        return rows, distances
    query_squares = np.einsum("ij,ij->i", queries, queries)[:, None]
    keys, start = (distances**2 - query_squares) / 2, max(_BLOCK, count)
    while start < len(points):
        # With one more axis for each side, the product says how far under its limit a key is.
        limits = np.hstack([queries, np.full_like(query_squares, -1), keys[:, -1:]])
        candidates = [(np.repeat(np.arange(len(queries)), count), rows.ravel(), keys.ravel())]
        for first in range(start, min(4 * start, len(points)), _BLOCK):
            block = points[first : first + _BLOCK]
            halves = np.einsum("ij,ij->i", block, block)[:, None] / 2
            margins = limits @ np.hstack([block, halves, np.ones_like(halves)]).T
            under = np.flatnonzero(margins > 0)
            query, row = np.divmod(under, len(block))
            candidates.append((query, first + row, keys[query, -1] - margins.ravel()[under]))
            start = first + _BLOCK
        query, row, key = map(np.concatenate, zip(*candidates, strict=True))
        order = np.argsort(query * (2.0 * float(np.ptp(key)) + 1) + key)  # By query, then by key.
        best = order[query[order].searchsorted(np.arange(len(queries)))[:, None] + np.arange(count)]
        rows, keys = row[best], key[best]
    return rows, np.sqrt(np.maximum(2 * keys + query_squares, 0))


def without_self(
    rows: IntArray, distances: FloatArray, query_rows: IntArray
) -> tuple[IntArray, FloatArray]:
    """Drop each query's own row from its neighbours, or the furthest if it is not among them."""
    is_self = rows == query_rows[:, None]
    is_self[~is_self.any(axis=1), -1] = True
    shape = len(rows), rows.shape[1] - 1
    return rows[~is_self].reshape(shape), distances[~is_self].reshape(shape)


def nearest_others(
    points: FloatArray, query_rows: IntArray, count: int
) -> tuple[IntArray, FloatArray]:
    return without_self(*nearest(points, points[query_rows], count + 1), query_rows)


def nearest_others_in_blocks(
    points: Points, query_rows: IntArray, count: int
) -> tuple[IntArray, FloatArray]:
    return without_self(*nearest_in_blocks(points, points[query_rows], count + 1), query_rows)


def radii(distances: FloatArray) -> FloatArray:
    """The mean distance to the nearest NEIGHBOURS."""
    near = distances[:, :NEIGHBOURS]
    return np.asarray(np.maximum(near.sum(axis=1) / max(1, near.shape[1]), SMALLEST_RADIUS))


def suppress_hubs(
    rows: IntArray, distances: FloatArray, their_radii: FloatArray, count: int
) -> tuple[IntArray, FloatArray]:
    """Reorder each shortlist by scaled distance, on which a usual near neighbour is at 1."""
    scaled = distances / np.sqrt(radii(distances)[:, None] * their_radii)
    order = np.argsort(scaled, axis=1, kind="stable")[:, :count]
    return np.take_along_axis(rows, order, axis=1), np.take_along_axis(scaled, order, axis=1)


def query_neighbours(
    points: FloatArray, query: FloatArray, count: int, query_row: int = -1
) -> tuple[IntArray, FloatArray]:
    """Find the rows nearest to one query, which is row `query_row` if it is among the points."""
    shortlist = max(SHORTLIST, count)
    rows, distances = nearest(points, query[None], shortlist + (query_row >= 0))
    if query_row >= 0:
        rows, distances = without_self(rows, distances, np.array([query_row]))
    if not rows.size:
        return rows[0], distances[0]
    # Far down a long list the order matters little, and each radius costs a pass.
    theirs = radii(nearest_others(points, rows[0, : 3 * SHORTLIST], NEIGHBOURS)[1])
    theirs = np.append(theirs, np.full(rows.shape[1] - len(theirs), theirs.mean()))
    rows, distances = suppress_hubs(rows, distances, theirs[None], count)
    return rows[0], distances[0]


def vote(labels: IntArray) -> IntArray:
    """The commonest label of each row, the nearer voter counting for more."""
    support = (labels[:, :, None] == labels[:, None, :]) @ (1 / np.arange(1, labels.shape[1] + 1))
    return labels[np.arange(len(labels)), support.argmax(axis=1)] if labels.size else labels[:, 0]
