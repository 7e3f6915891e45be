"""Lists what the listener is likeliest to love, each with the favourites that it resembles."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from sqlalchemy import literal_column, select

from collection.grouping.embedding import WIDTH, weighted
from collection.grouping.facets import usable_weights
from collection.grouping.playlists import distances
from collection.library.playlists.mixes import spaced
from collection.library.rankings.listing import narrowed
from collection.library.rankings.request import RankingRequest
from collection.paths import short_name
from collection.store import embeddings, settings, tastes
from collection.store.bulk import batches
from collection.store.engine.database import Database
from collection.store.listings import by_track, cluster_row, track_row
from collection.store.readonly import UNPLAYED, condition_on_tracks, run_query, run_select
from collection.store.schema import tables
from collection.table import Page, Table
from collection.taste.space import FACET_WEIGHTS

RESEMBLED = 2
LONG_AGO = timedelta(days=180)
SHOWN, CANDIDATES, CLUSTERS = 20, 200, 8
_SHOWN = """path, title, artist, album, album_id, duration_s, style, taste, play_count,
    last_played_at, is_loved, ability"""
_COLUMNS = ("track_id", *_SHOWN.replace(",", " ").split())
_BY_RECORDING = """SELECT coalesce(s.duplicate_of, h.track_id) AS track_id,
        sum(h.play_count) AS plays, max(h.last_played_at) AS last_played_at,
        max(CASE WHEN h.is_loved OR h.stars >= 4 THEN 1 ELSE 0 END) AS warmth
    FROM tallies h JOIN scores s ON s.track_id = h.track_id GROUP BY 1"""
# Some sources know no loves, so the tenth that is played most counts too.
_LONG_UNHEARD = f"""SELECT r.track_id
    FROM (SELECT *, cume_dist() OVER (ORDER BY plays) AS share FROM ({_BY_RECORDING}) AS q) AS r
    JOIN standings p ON p.track_id = r.track_id
    WHERE (warmth = 1 OR (share > 0.9 AND plays >= 5)) AND last_played_at < :since
        AND NOT p.is_excluded
    ORDER BY warmth DESC, plays DESC, r.track_id LIMIT {CANDIDATES}"""
_MOST_PLAYED = f"""SELECT c.cluster_id, coalesce(c.label, c.automatic_name) AS name, c.track_count,
        sum(r.plays) AS plays
    FROM ({_BY_RECORDING}) AS r JOIN members m ON m.track_id = r.track_id AND NOT m.is_guest
    JOIN clusters c ON c.cluster_id = m.cluster_id AND c.is_leaf AND NOT c.is_retired
    JOIN trees t ON t.tree_id = c.tree_id AND t.name = 'default'
    WHERE r.plays > 0 GROUP BY c.cluster_id ORDER BY 4 DESC, 1 LIMIT {CLUSTERS}"""


def top_by_taste(database: Database, request: RankingRequest) -> Table:
    ranks = _ranks(database, request)
    rows = (
        (ranks[row["track_id"]], *(row[name] for name in _COLUMNS), _names(row["resembles"]))
        for row in _explained(database, list(ranks))
    )
    return Table(("rank", *_COLUMNS, "resembles"), tuple(rows))


def for_you(database: Database) -> dict[str, Any]:
    """Return the three lists of the page, and why there are no tastes if there are none."""
    since = f"{datetime.now(UTC) - LONG_AGO:%Y-%m-%d %H:%M:%S}"
    unheard = run_query(database, _LONG_UNHEARD, {"since": since}).column("track_id")
    is_new = f"{UNPLAYED} AND track_id NOT IN (SELECT track_id FROM tallies)"
    likely = _ranks(database, RankingRequest("taste", page=Page(CANDIDATES)), is_new)
    return {
        "long_unheard": _explained(database, spaced(database, unheard, SHOWN)),
        "never_played": _explained(database, spaced(database, list(likely), SHOWN)),
        "clusters": run_query(database, _MOST_PLAYED),
        "taste_note": database.read(tastes.read_fit).note,
    }


def is_loved(database: Database, track_id: int) -> bool:
    return bool(track_row(database, track_id)["is_loved"])


def _ranks(database: Database, request: RankingRequest, *conditions: str) -> dict[int, int]:
    """Return the rank of each track on the page, the best first. `conditions` test a track_id."""
    if request.cluster is not None:
        cluster_row(database, request.cluster)
    standings, rank = tables.standings, tables.tastes.c.taste_rank
    query = select(standings.c.track_id, rank).where(rank.is_not(None), ~standings.c.is_excluded)
    query = query.join_from(standings, tables.tastes, tables.tastes.c[0] == standings.c.track_id)
    ranked = narrowed(query, request).subquery()
    conditions += (condition_on_tracks(request.where),) if request.where else ()
    fitting = select(ranked).where(*map(literal_column, conditions)).order_by(ranked.c.taste_rank)
    return dict(run_select(database, fitting, request.page).rows)


def _explained(database: Database, ids: Sequence[int]) -> list[dict[str, Any]]:
    nearest = _nearest_favourites(database, ids)
    tracks = by_track(database, "tracks", _SHOWN, ids)
    named = by_track(database, "tracks", "path, title, artist", set().union(*nearest.values()))
    return [
        tracks[i] | {"resembles": [named[other] for other in nearest.get(i, ()) if other in named]}
        for i in ids
        if i in tracks
    ]


def _nearest_favourites(database: Database, ids: Sequence[int]) -> dict[int, list[int]]:
    nearest: dict[int, list[int]] = {}
    with database.reading() as connection:
        has_styles = bool(settings.get(connection, settings.HAS_STYLES))
        weights = usable_weights(FACET_WEIGHTS, has_styles=has_styles)

        def placed(track_ids: Sequence[int]) -> tuple[list[int], Any]:
            points = embeddings.read_some(connection, track_ids)
            return [*points], weighted(np.array([*points.values()]).reshape(-1, WIDTH), weights)

        favourites, their_points = placed(tastes.read_fit(connection).favourites if ids else [])
        for batch in batches(ids if favourites else ()):
            known, points = placed(batch)
            orders = np.argsort(distances(their_points, points), axis=1)[:, : RESEMBLED + 1]
            for track_id, order in zip(known, orders.tolist(), strict=True):
                others = [favourites[row] for row in order if favourites[row] != track_id]
                nearest[track_id] = others[:RESEMBLED]
    return nearest


def _names(tracks: Sequence[dict[str, Any]]) -> str | None:
    named = ((track["artist"], track["title"] or short_name(track["path"])) for track in tracks)
    return "; ".join(" - ".join(filter(None, names)) for names in named) or None
