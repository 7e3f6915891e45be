"""Every track's neighbours at once, in time that grows about linearly."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from collection.features.arrays import FloatArray, IntArray
from collection.grouping.facets import Mix
from collection.grouping.nearest import (
    NEIGHBOURS,
    SHORTLIST,
    nearest,
    others_nearest,
    radii,
    without_hubs,
    without_self,
)
from collection.grouping.space import WIDTH, has_any, mixed

EXACT_UP_TO = 12_000  # Among more points than this, a search keeps to those nearby.
CELL_SIZE = 150


@dataclass(frozen=True)
class Neighbours:
    own: IntArray  # The rows whose neighbours these are.
    rows: IntArray
    distances: FloatArray
    radii: FloatArray  # Of every point.


def shortlists(points: FloatArray, count: int) -> tuple[IntArray, FloatArray]:
    """Exact for a small library. A large one is cut into cells, searched with those nearby."""
    everyone = np.arange(len(points))
    if len(points) <= EXACT_UP_TO:
        return others_nearest(points, everyone, count)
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
        found, distances[cell] = nearest(points[pool], points[cell], count + 1)
        rows[cell] = pool[found]
    return without_self(rows, distances, everyone)


def all_neighbours(points: FloatArray) -> Neighbours:
    rows, distances = shortlists(points, SHORTLIST)
    spreads = radii(distances)
    best = without_hubs(rows, distances, spreads[rows], NEIGHBOURS)
    return Neighbours(np.arange(len(points)), *best, spreads)


def updated_neighbours(points: FloatArray, known_radii: FloatArray, bereft: IntArray) -> Neighbours:
    """For new points, whose radii are NaN, for those near them, and for those that lost one."""
    new = np.flatnonzero(np.isnan(known_radii))
    near_new = others_nearest(points, new, SHORTLIST)[0]
    own = np.unique(np.concatenate([new, near_new.ravel(), bereft]))
    rows, distances = others_nearest(points, own, SHORTLIST)
    spreads = known_radii.copy()
    spreads[own] = radii(distances)
    return Neighbours(own, *without_hubs(rows, distances, spreads[rows], NEIGHBOURS), spreads)


def around(
    batches: Iterable[tuple[IntArray, FloatArray]], mix: Mix, query: FloatArray, count: int | None
) -> tuple[IntArray, FloatArray]:
    """Of batches of ids and points, the ids and mixed points of enough around the query to hold
    its `count` nearest, and their own neighbours too."""
    ids, kept, squares = [np.zeros(0, np.int64)], [np.zeros((0, WIDTH), "f2")], [np.zeros(0, "f4")]
    most, furthest = None if count is None else max(count + 1, EXACT_UP_TO), np.inf
    for own, points in batches:
        apart = mixed(points, mix) - query
        square = np.einsum("ij,ij->i", apart, apart)
        is_near = has_any(points, mix) & (square <= furthest)
        ids.append(own[is_near])
        kept.append(points[is_near])
        squares.append(square[is_near])
        if most is not None and len(known := np.concatenate(squares)) > most:
            furthest = np.partition(known, most - 1)[most - 1]
    chosen = np.flatnonzero(np.concatenate(squares) <= furthest)
    chosen = chosen[np.argsort(np.concatenate(ids)[chosen])]  # Ties then fall alike everywhere.
    return np.concatenate(ids)[chosen], mixed(np.concatenate(kept)[chosen], mix)
