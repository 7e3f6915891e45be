"""A map of the tracks that follows the tree: each cluster is a disc inside its parent's."""

from collections.abc import Sequence

import numpy as np

from collection.features.arrays import TINY, FloatArray, IntArray
from collection.grouping.knn import nearest
from collection.grouping.node import Node
from collection.grouping.points import Points


def _flat(points: FloatArray) -> FloatArray:
    """Project points onto their first two principal axes, scaled to fill the unit disc."""
    centred = points - points.mean(axis=0)
    is_wide = len(points) < points.shape[1]
    sizes, axes = np.linalg.eigh(centred @ centred.T if is_wide else centred.T @ centred)
    flat = axes[:, -2:] * np.sqrt(np.abs(sizes[-2:])) if is_wide else centred @ axes[:, -2:]
    flat = np.pad(flat[:, ::-1], ((0, 0), (0, 2 - flat.shape[1])))
    flat *= np.where(np.sum(flat**3, axis=0) < 0, -1, 1)  # Either sign is right: pick one.
    return np.asarray(flat / (np.hypot(*flat.T).max() + TINY))


def _evenly(flat: FloatArray) -> FloatArray:
    """Move points along their radii to fill the disc, so an outlier cannot squeeze the rest."""
    radii = np.hypot(*flat.T)
    wanted = np.sqrt((np.argsort(np.argsort(radii)) + 0.5) / len(radii))
    return np.asarray(flat * (wanted / (radii + TINY))[:, None])


def _packed(centres: FloatArray, radii: FloatArray) -> FloatArray:
    """Draw discs together until they touch, each from the side on which it started."""
    turns = np.arange(len(centres))
    centres = centres + 0.01 * np.column_stack([np.cos(turns), np.sin(turns)])
    for step in range(30):
        offsets = centres[:, None] - centres
        apart = np.hypot(offsets[..., 0], offsets[..., 1]) + np.eye(len(centres))
        overlap = np.maximum(1.05 * (radii + radii[:, None]) - apart, 0)
        centres += (offsets * (overlap / (apart + TINY))[..., None]).sum(axis=1) / 2
        centres *= 0.95 if step < 24 else 1
    return np.asarray(centres - np.average(centres, axis=0, weights=radii**2))


def map_places(nodes: Sequence[Node], points: FloatArray) -> FloatArray:
    """Return x and y between -1 and 1 for each row of the embeddings."""
    places = np.zeros((len(points), 2))

    def place(siblings: Sequence[Node], centre: FloatArray, radius: float) -> None:
        sizes = np.array([len(node.members) for node in siblings])
        radii = np.sqrt(sizes / sizes.sum())
        means = np.array([points[node.members].mean(axis=0) for node in siblings])
        centres = _packed(_flat(means), radii)
        scale = radius / (np.hypot(*centres.T) + radii).max()
        for node, at, size in zip(siblings, centre + scale * centres, scale * radii, strict=True):
            if node.children:
                place(node.children, at, 1.1 * size)
            else:
                places[node.members] = at + size * _evenly(_flat(points[node.members]))

    if nodes:
        place(nodes, np.zeros(2), 1.0)
    return places / max(1.0, float(np.abs(places).max(initial=0)))


def with_new_places(places: FloatArray, points: Points, leaves: IntArray) -> FloatArray:
    """Put each row that has no place yet beside its nearest track, of the leaves that gain one."""
    is_new = np.isnan(places[:, 0])
    if is_new.any():
        is_host = ~is_new & np.isin(leaves, leaves[is_new])
        hosts = np.flatnonzero(is_host if is_host.any() else ~is_new)
        near = places[hosts][nearest(points[hosts], points[is_new], 3)[0]]
        turns = 2.4 * np.arange(is_new.sum())
        reach = np.minimum(np.linalg.norm(near - near[:, :1], axis=2).max(axis=1) / 3, 150) + 10
        places[is_new] = near[:, 0] + reach[:, None] * np.column_stack(
            [np.cos(turns), np.sin(turns)]
        )
    return places
