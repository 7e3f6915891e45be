"""Makes the playlist that a request asks for, and puts any listing in order."""

from collections.abc import Mapping, Sequence
from numbers import Integral

import numpy as np

from collection.errors import CollectionError
from collection.features.arrays import TINY, FloatArray, IntArray
from collection.grouping import playlists
from collection.grouping.embedding import WIDTH, has_any, weighted
from collection.grouping.facets import ALL, FacetWeights, parse_weights, usable_weights
from collection.grouping.playlists import distances, nearest_rows
from collection.grouping.smoothing import smooth_order
from collection.library.playlists.entries import entries_of, other_movements
from collection.library.playlists.filters import condition_of
from collection.library.playlists.request import MOST_TRACKS, PlaylistRequest
from collection.library.playlists.sounding import best_sounding
from collection.library.search.understanding import Download
from collection.results import Matches
from collection.store import embeddings, settings, tastes, trees
from collection.store.engine.database import Database
from collection.store.listings import by_track, cluster_row, in_sequence
from collection.store.readonly import condition_on_tracks, run_query
from collection.table import Table

CANDIDATES = 1000  # The least that a playlist is chosen from, in a library that has so many.


def make(database: Database, request: PlaylistRequest, on_download: Download = None) -> Table:
    if request.order == "taste" and (note := database.read(tastes.read_fit).note):
        raise CollectionError(f"There is no taste to order by. {note}")
    if request.sounds is None or request.tracks:
        return _made(database, request, None)
    fitting, reading = best_sounding(database, request, on_download)
    made = _made(database, request, fitting)
    return Matches(made.columns, made.rows, reading)


def _made(
    database: Database, request: PlaylistRequest, fitting: Mapping[int, float] | None
) -> Table:
    """`fitting` has the fit of each track that sounds as described, if there is a description."""
    chance = np.random.default_rng(request.seed)
    if request.tracks:  # Some may have been forgotten since.
        chosen = in_sequence(database, request.tracks).column("track_id")
    else:
        chosen = _chosen(database, request, fitting, chance)
    # Only a track that the user put at an end stays there.
    opens, closes = any(i in request.seeds for i in chosen[:1]), chosen[-1:] == [request.to]
    if request.order == "smooth":
        way = -1 if closes and not opens else 1  # The first is fixed before the last is.
        ends = opens + closes
        chosen = _smoothed(database, chosen[::way], request.by, is_spaced=True, fixed_ends=ends)[
            ::way
        ]
    elif request.order:
        inner = slice(opens, len(chosen) - closes)
        ids = chosen[inner]
        places = _ranked(database, ids, request.order, chance)
        again = playlists.mix(entries_of(database, ids), places, (), (len(ids), np.inf), chance)
        chosen[inner] = [ids[row] for row in again]
    is_a_path = request.to is not None
    return in_sequence(
        database, _gathered(database, chosen) if request.order and not is_a_path else chosen
    )


def _gathered(database: Database, ids: list[int]) -> list[int]:
    entries = entries_of(database, ids)
    known = [entries[row].track_id for row in playlists.gathered(entries)]
    return list(dict.fromkeys([*known, *ids]))


def spaced(database: Database, ids: Sequence[int], count: int) -> list[int]:
    """Take so many of some tracks, the first ones first, as the rules against repeats allow."""
    entries = entries_of(database, ids)
    costs = np.exp(np.arange(len(entries)))[None]  # Too far apart for chance to swap them.
    rows = playlists.mix(entries, costs, (), (count, np.inf), np.random.default_rng(0))
    return [entries[row].track_id for row in rows]


def smoothed(database: Database, listing: Table) -> Table:
    if "track_id" not in listing.columns:
        raise CollectionError("Only tracks can be put in order, and this has no track_id column.")
    if len(listing) > MOST_TRACKS:
        raise CollectionError(f"Up to {MOST_TRACKS:,} tracks can be put in order. Give a --limit.")
    ids = [int(i) for i in dict.fromkeys(listing.column("track_id")) if isinstance(i, Integral)]
    places = {
        i: place for place, i in enumerate(_gathered(database, _smoothed(database, ids, ALL)))
    }
    key = listing.columns.index("track_id")
    rows = sorted(listing.rows, key=lambda row: places.get(row[key], len(ids)))
    return Table(listing.columns, tuple(rows))


def _ranked(database: Database, ids: list[int], by: str, chance: np.random.Generator) -> FloatArray:
    """Return one row of costs that puts tracks in an order, by a score or by chance."""
    if by == "shuffle":
        return chance.random((1, len(ids)))
    scored = by_track(database, "tastes" if by == "taste" else "scores", by, ids)
    return np.asarray(np.exp(-np.array([[scored.get(i, {}).get(by) or 0 for i in ids]])))


def _smoothed(
    database: Database,
    ids: list[int],
    by: str | FacetWeights,
    *,
    is_spaced: bool = False,
    fixed_ends: int = 0,
) -> list[int]:
    """Put tracks in `smooth_order`, with those that have no embedding last."""
    points = database.read(embeddings.read_some, ids)
    known, rows = list(points), np.array(list(points.values())).reshape(-1, WIDTH)
    entries, rows = entries_of(database, known), weighted(rows, _weights(database, by))
    order = smooth_order(entries, rows, is_spaced=is_spaced, fixed_ends=fixed_ends)
    return [*(known[row] for row in order), *(i for i in ids if i not in points)]


def _weights(database: Database, by: str | FacetWeights) -> FacetWeights:
    has_styles = bool(database.read(settings.get, settings.HAS_STYLES))
    return usable_weights(parse_weights(by), has_styles=has_styles)


def _chosen(
    database: Database,
    request: PlaylistRequest,
    fitting: Mapping[int, float] | None,
    chance: np.random.Generator,
) -> list[int]:
    weights, given = _weights(database, request.by), request.given
    anchors, shunned = (_points(database, named, weights) for named in (given, request.unlike))
    filters = _filters(database, request) + ([] if fitting is None else [list(fitting)])
    ids, points = _allowed(database, filters, weights)
    fits = np.array([all(i in passing for passing in filters) for i in given], bool)
    is_other = ~np.isin(ids, [*given, *request.unlike])
    count, seconds = request.length
    if request.to is not None:
        apart = distances(points, np.linspace(anchors[0], anchors[1], 7))
    elif given:
        apart = distances(points, anchors)
    elif fitting is not None:
        apart = 100 / np.array([[fitting[track_id] for track_id in ids.tolist()]])
    elif request.order == "taste":  # Chance then stirs the best few percent.
        apart = 11 - database.read(tastes.read_tastes, ids)[None] / 10
    else:
        apart = chance.uniform(1, 2, (1, len(ids)))
    handicaps = _handicaps(points, apart if given else None, shunned)
    pool = max(CANDIDATES, 4 * min(count, int(min(seconds, 1e9) / 120)))
    rows = nearest_rows(apart * handicaps, max(200, pool // len(apart)))
    movements = other_movements(database, [*given, *ids[rows].tolist()])
    rows = np.union1d(rows, np.flatnonzero(np.isin(ids, list(movements))))
    rows = rows[is_other[rows]]
    ids, points = np.append(given, ids[rows]).astype(int), np.vstack([anchors, points[rows]])
    entries = entries_of(database, ids.tolist())
    if request.to is None:
        costs = np.hstack([np.full((len(apart), len(given)), np.inf), (apart * handicaps)[:, rows]])
        kept = np.append(np.flatnonzero(fits), np.arange(len(given), len(ids)))
        entries, openers = [entries[row] for row in kept], range(int(fits.sum()))
        mixed = playlists.mix(entries, costs[:, kept], openers, request.length, chance)
        return list(ids[kept[mixed]].tolist())
    if request.to in request.seeds:
        raise CollectionError("A path needs two different tracks.")
    luck, usual_s = np.append([1, 1], handicaps[rows]), np.median([e.duration_s for e in entries])
    # An end that only steers takes no time.
    room_s = seconds + sum(entries[row].duration_s for row in np.flatnonzero(~fits))
    for _ in range(2 if request.minutes else 1):  # The first try shows how long these tracks are.
        steps = max(2, round(min(count, max(1, seconds / float(usual_s)))) + int(np.sum(~fits)))
        walked = playlists.path(entries, points, (0, 1), steps, luck, chance, room_s)
        usual_s = np.mean([entries[row].duration_s for row in walked])
    return [int(ids[row]) for row in walked if row > 1 or fits[row]]  # An end may only steer.


def _handicaps(points: FloatArray, wanted: FloatArray | None, shunned: FloatArray) -> FloatArray:
    """Return a factor for each track's cost, which grows as it nears a track to keep away from."""
    if not len(shunned) or not len(points):
        return np.ones(len(points))
    away = distances(points, shunned).min(axis=0) + TINY
    usual = np.median(away) if wanted is None else wanted.min(axis=0)
    return np.asarray(1 + np.minimum(usual / away, 10) ** 4 * 3)


def _points(database: Database, ids: Sequence[int], weights: FacetWeights) -> FloatArray:
    points = database.read(embeddings.read_some, ids)
    for track_id in ids:
        if track_id not in points or not has_any(points[track_id][None], weights)[0]:
            raise CollectionError(
                f"Track {track_id} is not analysed, or has no {' or '.join(weights)} to go by."
            )
    return weighted(np.array([points[i] for i in ids], "f2").reshape(-1, WIDTH), weights)


def _filters(database: Database, request: PlaylistRequest) -> list[list[int]]:
    """Return the ids that pass each of the filters."""
    filters = []
    if where := condition_of(request):
        sql = f"SELECT track_id FROM standings WHERE {condition_on_tracks(where)}"
        filters.append(run_query(database, sql).column("track_id"))
    if request.cluster is not None:
        cluster_row(database, request.cluster)
        filters.append(list(database.read(trees.read_member_ids, request.cluster)))
    return filters


def _allowed(
    database: Database, filters: Sequence[list[int]], weights: FacetWeights
) -> tuple[IntArray, FloatArray]:
    """Return the ids and the weighted embeddings of the listed tracks that pass the filters."""
    ids, points = database.read(embeddings.read_all_listed)
    is_kept = has_any(points, weights)
    for passing in filters:
        is_kept &= np.isin(ids, passing)
    rows = np.flatnonzero(is_kept)
    rows = rows[np.argsort(ids[rows])]  # So that a seed gives one playlist on any database.
    return ids[rows], weighted(points[rows], weights)
