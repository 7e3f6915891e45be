"""The stages that turn descriptors into points, and find each track's neighbours."""

from collections.abc import Sequence, Set

import numpy as np
from sqlalchemy import Connection

from collection.grouping.facets import STORED_MIXES
from collection.grouping.neighbours import all_neighbours, updated_neighbours
from collection.grouping.space import INPUTS, fit_space, has_any, mixed
from collection.store import analyses, points, settings
from collection.store.bulk import batches
from collection.store.points import Placed

SAMPLE = 3000
SMALL_LIBRARY = 1000  # Up to here it is quick to redo everything, and then nothing drifts.
MANY_NEW = 0.02  # Past this share, searching for all is quicker than for those near the new.
REDO_AFTER = 0.25  # Tracks placed since the axes were fitted, as a share of those before.


def place(
    connection: Connection, analysed: Sequence[int], music: Sequence[int], unplaced: Set[int]
) -> Placed:
    """Give every analysed track its point. The axes are fitted to the `music`."""
    new = list(unplaced)
    size, since = settings.get(connection, "space") or (0, 0)
    since += len(new)
    is_small_and_changed = len(music) <= SMALL_LIBRARY and (new or len(music) != size)
    if is_small_and_changed or since > REDO_AFTER * size or len(music) > 2 * size:
        sample = music[:: len(music) // SAMPLE + 1]
        found = {t["track_id"]: t for t in analyses.read_descriptors(connection, INPUTS, sample)}
        points.replace_space(connection, fit_space([found[track_id] for track_id in sample]))
        new, size, since = list(analysed), len(music), 0
    settings.put(connection, "space", (size, since))
    space = points.read_space(connection)
    for batch in batches(analyses.read_descriptors(connection, INPUTS, new), 1000):
        rows = zip(batch, space.points(batch), strict=True)
        points.add_points(
            connection, ((t["track_id"], p, space.section_points(t)) for t, p in rows)
        )
    return points.read_placed(connection)


def find_neighbours(connection: Connection, placed: Placed, music: Sequence[int]) -> None:
    """Only the lists that a change can touch are redone, unless much has changed."""
    rows = placed.track_ids.searchsorted(music)
    was_listed = np.isfinite(placed.radii).sum(axis=1) > 0
    radii = np.full_like(placed.radii, np.nan)
    left = was_listed & ~np.isin(placed.track_ids, music)
    points.write_radii(connection, placed.track_ids[left], radii[left])
    is_afresh = len(music) <= SMALL_LIBRARY or np.sum(~was_listed[rows]) > MANY_NEW * len(music)
    if is_afresh:
        points.drop_neighbours(connection)
    bereft = [] if is_afresh else points.drop_stale_neighbours(connection)
    for column, mix in enumerate(STORED_MIXES.values()):
        own = rows[has_any(placed.points[rows], mix)]
        ids, vectors = placed.track_ids[own], mixed(placed.points[own], mix)
        if not len(own):
            continue
        if is_afresh:
            found = all_neighbours(vectors)
        else:
            known = placed.radii[own, column]
            found = updated_neighbours(vectors, known, np.flatnonzero(np.isin(ids, bereft)))
            points.drop_lists(connection, column, ids[found.own].tolist())
        by_id = np.argsort(ids[found.own])  # The order of the table's key, which writes fastest.
        lists = ids[found.own[by_id]], ids[found.rows[by_id]], found.distances[by_id]
        points.add_lists(connection, column, *lists)
        radii[own, column] = found.radii
    changed = ~left & ~np.isclose(radii, placed.radii, equal_nan=True).all(axis=1)
    points.write_radii(connection, placed.track_ids[changed], radii[changed])
