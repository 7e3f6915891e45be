"""The stages that embed the tracks, and find each track's nearest neighbours."""

from collections.abc import Set
from functools import partial

import numpy as np
from sqlalchemy import Connection

from collection.features.arrays import IntArray, places_in
from collection.grouping.embedding import INPUTS, fit_basis, has_any, weighted
from collection.grouping.facets import STORED_WEIGHTS, usable_weights
from collection.grouping.neighbours import all_neighbours, updated_neighbours
from collection.grouping.points import OnDemand
from collection.store import descriptors, embeddings, settings
from collection.store.bulk import batches
from collection.store.embeddings import Embeddings, Lists

SAMPLE = 3000
SMALL_LIBRARY = 1000  # Up to here it is quick to redo everything, and then nothing drifts.
MANY_NEW = 0.02  # Past this share, searching for all is quicker than for those near the new.
REDO_AFTER = 0.25  # Tracks placed since the axes were fitted, as a share of those before.


def embed(
    connection: Connection,
    analysed: IntArray,
    music: IntArray,
    unembedded: Set[int],
    *,
    is_afresh: bool,
) -> tuple[Embeddings, set[int]]:
    """Give every analysed track an embedding, on principal axes that are fitted to the `music`.

    Returns all the embeddings, and the ids of those that were made just now.
    """
    new = list(unembedded)
    size, since = settings.get(connection, "space") or (0, 0)
    since += len(new)
    is_small_and_changed = len(music) <= SMALL_LIBRARY and (new or len(music) != size)
    is_first_style = bool(new) and "style" not in embeddings.read_basis(connection).bases
    if (
        is_afresh
        or is_first_style
        or is_small_and_changed
        or since > REDO_AFTER * size
        or len(music) > 2 * size
    ):
        sample = music[:: len(music) // SAMPLE + 1].tolist()
        sampled = descriptors.read_tracks(connection, INPUTS, sample)
        embeddings.replace_basis(connection, fit_basis([sampled[track_id] for track_id in sample]))
        new, size, since = analysed.tolist(), len(music), 0
    settings.put(connection, "space", (size, since))
    basis = embeddings.read_basis(connection)
    for batch in batches(descriptors.read_descriptors(connection, INPUTS, new), 1000):
        rows = zip(batch, basis.embed(batch), strict=True)
        placed = ((t["track_id"], point, basis.embed_sections(t)) for t, point in rows)
        embeddings.add_embeddings(connection, placed)
    return embeddings.read_embeddings(connection), set(new)


def find_neighbours(
    connection: Connection, embedded: Embeddings, music: IntArray, *, has_styles: bool
) -> None:
    """Store each track's neighbours. After a small change, only the lists near it are redone."""
    rows = places_in(embedded.track_ids, music)
    was_listed = np.isfinite(embedded.radii).sum(axis=1) > 0
    is_afresh = len(music) <= SMALL_LIBRARY or np.sum(~was_listed[rows]) > MANY_NEW * len(music)
    radii = np.full_like(embedded.radii, np.nan)
    if not is_afresh:
        rows.sort()  # An exact search needs no fixed order, and this one is the quickest to read.
        staying = embedded.track_ids[rows[was_listed[rows]]]
        lost_a_neighbour = embeddings.drop_stale_neighbours(connection, staying)
    lists = {}
    for column, stored in enumerate(STORED_WEIGHTS.values()):
        weights = usable_weights(stored, has_styles=has_styles)
        with_facet = rows[has_any(embedded.points, weights)[rows]]
        if not len(with_facet):
            continue
        ids = embedded.track_ids[with_facet].astype(np.int32)
        vectors = OnDemand(partial(weighted, embedded.points, weights), with_facet)
        if is_afresh:
            nearest = all_neighbours(vectors[:])
        else:
            lost = np.flatnonzero(np.isin(ids, lost_a_neighbour[column]))
            nearest = updated_neighbours(vectors, embedded.radii[with_facet, column], lost)
        lists[column] = Lists(ids[nearest.query_rows], ids[nearest.rows], nearest.distances)
        radii[with_facet, column] = nearest.radii
    (embeddings.replace_all_lists if is_afresh else embeddings.replace_lists)(connection, lists)
    changed = (np.nan_to_num(radii) != np.nan_to_num(embedded.radii)).any(axis=1)
    embeddings.write_radii(connection, embedded.track_ids[changed], radii[changed])
