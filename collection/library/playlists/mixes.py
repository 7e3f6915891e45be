"""Makes a playlist from its recipe, and puts any listing in order."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from collection.errors import CollectionError
from collection.features.arrays import TINY, FloatArray, IntArray
from collection.grouping import playlists
from collection.grouping.credits import lead_artist
from collection.grouping.embedding import WIDTH, has_any, weighted
from collection.grouping.facets import ALL, FacetWeights, parse_weights, usable_weights
from collection.grouping.playlists import Entry, distances, nearest_rows
from collection.grouping.smoothing import smooth_order
from collection.library.clusters import listing as clusters_sql
from collection.library.playlists.request import LONGEST, Recipe
from collection.store import embeddings, settings, trees
from collection.store.engine.database import Database
from collection.store.listings import in_sequence, rows_of
from collection.store.readonly import condition_on_tracks, run_query, with_tags
from collection.table import Table
from collection.text import searchable

LONGEST_UNTAGGED_ALBUM = 30  # A larger folder is a heap of singles, which need no spacing.
CANDIDATES = 1000  # The least that a playlist is chosen from, in a library that has so many.
_VERSION = re.compile(
    r"\s*[(\[][^()\[\]]*\b{0}\b[^()\[\]]*[)\]]|\s+-\s+.*\b{0}\b.*".format(
        r"(live|remaster(ed)?|(re)?mix|edit|version|demo|acoustic|mono|stereo|take|feat|bonus|\d{4})"
    )
)
_UNSPECIFIC = re.compile(
    r"(audio)?track\d*|untitled|intro|[ivx]*(allegro|andante|adagio|presto|largo)"
)


def make(database: Database, recipe: Recipe) -> Table:
    chance = np.random.default_rng(recipe.seed)
    if recipe.tracks:  # Some may have been forgotten since.
        chosen = in_sequence(database, recipe.tracks).column("track_id")
    else:
        chosen = _chosen(database, recipe, chance)
    ends = 2 if recipe.to is not None else int(bool(recipe.seeds))
    if recipe.order == "smooth":
        chosen = _smoothed(database, chosen, recipe.by, is_spaced=True, fixed_ends=ends)
    elif recipe.order:
        inner = slice(min(ends, 1), len(chosen) - (ends == 2))
        ids = chosen[inner]
        places = _ranked(database, ids, recipe.order, chance)
        again = playlists.mix(_entries(database, ids), places, (), (len(ids), np.inf), chance)
        chosen[inner] = [ids[row] for row in again]
    return in_sequence(database, chosen)


def smoothed(database: Database, listing: Table) -> Table:
    if "track_id" not in listing.columns:
        raise CollectionError("Only tracks can be put in order, and this has no track_id column.")
    if len(listing) > LONGEST:
        raise CollectionError(f"Up to {LONGEST:,} tracks can be put in order. Give a --limit.")
    ids = [i for i in dict.fromkeys(listing.column("track_id")) if isinstance(i, int)]
    places = {i: place for place, i in enumerate(_smoothed(database, ids, ALL))}
    key = listing.columns.index("track_id")
    return Table(
        listing.columns, tuple(sorted(listing.rows, key=lambda r: places.get(r[key], len(ids))))
    )


def _ranked(
    database: Database, ids: Sequence[int], order: str, chance: np.random.Generator
) -> FloatArray:
    """Return one row of costs that puts tracks in an order, by ability or by chance."""
    if order == "shuffle":
        return chance.random((1, len(ids)))
    found = {
        row["track_id"]: row["ability"] or 0 for row in rows_of(database, "scores", "ability", ids)
    }
    return np.asarray(np.exp(-np.array([[found.get(i, 0) for i in ids]])))


def _smoothed(
    database: Database,
    ids: Sequence[int],
    by: str | FacetWeights,
    *,
    is_spaced: bool = False,
    fixed_ends: int = 0,
) -> list[int]:
    with database.reading() as connection:
        found = {
            i: own for i in ids if (own := embeddings.read_embedding(connection, i)) is not None
        }
    known = list(found)
    points = weighted(np.array(list(found.values())).reshape(-1, WIDTH), _weights(database, by))
    order = smooth_order(
        _entries(database, known), points, is_spaced=is_spaced, fixed_ends=fixed_ends
    )
    return [*(known[row] for row in order), *(i for i in ids if i not in found)]


def _weights(database: Database, by: str | FacetWeights) -> FacetWeights:
    with database.reading() as connection:
        has_styles = bool(settings.get(connection, settings.HAS_STYLES))
    return usable_weights(parse_weights(by), has_styles=has_styles)


def _chosen(database: Database, recipe: Recipe, chance: np.random.Generator) -> list[int]:
    weights = _weights(database, recipe.by)
    given = [*recipe.seeds, *([] if recipe.to is None else [recipe.to])]
    anchors, shunned = (_points(database, own, weights) for own in (given, recipe.unlike))
    ids, points = _allowed(database, recipe, weights)
    fits = np.isin(given, ids) | (not (recipe.tags or recipe.where or recipe.cluster))
    is_other = ~np.isin(ids, [*given, *recipe.unlike])
    count, seconds = recipe.length
    if recipe.to is not None:
        apart = distances(points, np.linspace(anchors[0], anchors[1], 7))
    else:
        apart = distances(points, anchors) if given else chance.uniform(1, 2, (1, len(ids)))
    handicaps = _handicaps(points, apart if given else None, shunned)
    pool = max(CANDIDATES, 4 * min(count, int(min(seconds, 1e9) / 120)))
    rows = nearest_rows(apart * handicaps, max(200, pool // len(apart)))
    rows = rows[is_other[rows]]
    ids, points = np.append(given, ids[rows]).astype(int), np.vstack([anchors, points[rows]])
    entries = _entries(database, ids.tolist())
    if recipe.to is None:
        costs = np.hstack([np.full((len(apart), len(given)), np.inf), (apart * handicaps)[:, rows]])
        kept = np.append(np.flatnonzero(fits), np.arange(len(given), len(ids)))
        own = [entries[row] for row in kept]
        found = playlists.mix(own, costs[:, kept], range(int(fits.sum())), recipe.length, chance)
        return list(ids[kept[found]].tolist())
    if recipe.to == recipe.seeds[0]:
        raise CollectionError("A path needs two different tracks.")
    luck, usual_s = np.append([1, 1], handicaps[rows]), np.mean([e.duration_s for e in entries])
    for _ in range(2 if recipe.minutes else 1):  # The first try shows how long these tracks are.
        steps = max(2, round(min(count, seconds / float(usual_s))))
        found = playlists.path(entries, points, (0, 1), steps, luck, chance)
        usual_s = np.mean([entries[row].duration_s for row in found])
    return list(ids[found].tolist())


def _handicaps(points: FloatArray, wanted: FloatArray | None, shunned: FloatArray) -> FloatArray:
    """Return a factor for each track's cost, which grows as it nears a track to keep away from."""
    if not len(shunned) or not len(points):
        return np.ones(len(points))
    away = distances(points, shunned).min(axis=0) + TINY
    usual = np.median(away) if wanted is None else wanted.min(axis=0)
    return np.asarray(1 + np.minimum(usual / away, 10) ** 4 * 3)


def _points(database: Database, ids: Sequence[int], weights: FacetWeights) -> FloatArray:
    with database.reading() as connection:
        found = [embeddings.read_embedding(connection, track_id) for track_id in ids]
    for track_id, point in zip(ids, found, strict=True):
        if point is None or not has_any(point[None], weights)[0]:
            raise CollectionError(
                f"Track {track_id} is not analysed, or has no {' or '.join(weights)} to go by."
            )
    return weighted(np.array(found, "f2").reshape(-1, WIDTH), weights)


def _allowed(
    database: Database, recipe: Recipe, weights: FacetWeights
) -> tuple[IntArray, FloatArray]:
    """Return the ids and the weighted embeddings of the listed tracks that pass the filters."""
    filters = []
    if where := with_tags(recipe.where, recipe.tags):
        sql = f"SELECT track_id FROM standings WHERE {condition_on_tracks(where)}"
        filters.append(run_query(database, sql).column("track_id"))
    if recipe.cluster is not None:
        clusters_sql.cluster(database, recipe.cluster)
    with database.reading() as connection:
        if recipe.cluster is not None:
            filters.append(list(trees.read_member_ids(connection, recipe.cluster)))
        nothing = np.zeros(0, np.int64), np.zeros((0, WIDTH), "f2")
        ids, points = map(
            np.concatenate, zip(nothing, *embeddings.read_listed(connection), strict=True)
        )
    is_kept = has_any(points, weights)
    for own in filters:
        is_kept &= np.isin(ids, own)
    rows = np.flatnonzero(is_kept)
    rows = rows[np.argsort(ids[rows])]  # So that a seed gives one playlist on any database.
    return ids[rows], weighted(points[rows], weights)


def _entries(database: Database, ids: Sequence[int]) -> list[Entry]:
    columns = "title, artist, album, album_id, duration_s, duplicate_of, tempo_bpm, musical_key"
    tracks = {row["track_id"]: row for row in rows_of(database, "tracks", columns, ids)}
    best = {i: tracks[i]["duplicate_of"] or i for i in tracks}
    works = {
        r["track_id"]: r["work_id"]
        for r in rows_of(database, "performances", "work_id", best.values())
    }
    sql = f"SELECT album_id FROM albums WHERE track_count > {LONGEST_UNTAGGED_ALBUM}"
    heaps = set(run_query(database, sql).column("album_id"))
    artists = defaultdict(set)
    for row in rows_of(database, "credits", "artist", ids):
        artists[row["track_id"]].add(row["artist"])

    def entry(i: int) -> Entry:
        track = tracks[i]
        songs: set[Hashable] = {best[i], *([("work", works[best[i]])] if best[i] in works else [])}
        title = re.sub(r"\W", "", _VERSION.sub("", searchable(track["title"] or "")))
        if title and track["artist"] and not _UNSPECIFIC.fullmatch(title):
            songs.add((title, searchable(lead_artist(track["artist"]))))
        is_in_a_heap = not track["album"] and track["album_id"] in heaps
        facts = frozenset(artists[i]), None if is_in_a_heap else track["album_id"], frozenset(songs)
        return Entry(i, track["duration_s"] or 0, *facts, track["tempo_bpm"], track["musical_key"])

    return [entry(i) for i in ids if i in tracks]
