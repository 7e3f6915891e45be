"""Lists what the listener is likeliest to love, each with the favourites that it resembles."""

from collections import Counter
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
from collection.store.listings import by_track, cluster_row, rows_of, track_row
from collection.store.readonly import condition_on_tracks, run_query, run_select
from collection.store.schema import tables
from collection.table import Table
from collection.taste.history import BY_HAND
from collection.taste.space import FACET_WEIGHTS

RESEMBLED = 2
LONG_AGO, FEWEST_PLAYS = timedelta(days=180), 5
MOST_STYLES, LEAST_STYLE_SHARE = 5, 0.1  # Of the favourites.
LIKELY_SHARE = 0.3  # A style gets no turn with a track below this top share of the library.
SHOWN, CANDIDATES, CLUSTERS = 20, 200, 8
_SHOWN = """path, title, artist, album, album_id, duration_s, style, taste, play_count,
    last_played_at, is_loved, ability"""
_COLUMNS = ("track_id", *_SHOWN.replace(",", " ").split())
# Some sources know no loves, so the tenth that is played most counts too.
_OFTEN = """SELECT play_count FROM tallies WHERE play_count > 0 ORDER BY play_count DESC
    LIMIT 1 OFFSET (SELECT count(*) / 10 FROM tallies WHERE play_count > 0)"""
_BEST_COPY = "coalesce(s.duplicate_of, h.track_id)"
_LONG_UNHEARD = f"""SELECT p.track_id FROM tallies h CROSS JOIN scores s CROSS JOIN standings p
    WHERE s.track_id = h.track_id AND p.track_id = {_BEST_COPY} AND NOT p.is_excluded
        AND (h.is_loved OR coalesce(h.stars >= 4, h.play_count >= :often))
        AND (h.last_played_at < :since OR (h.play_count = 0 AND NOT EXISTS (
            SELECT 1 FROM history_items i WHERE i.track_id = h.track_id AND source = '{BY_HAND}')))
        AND p.track_id NOT IN (
            SELECT {_BEST_COPY} FROM tallies h CROSS JOIN scores s
            WHERE s.track_id = h.track_id AND h.last_played_at >= :since)
    ORDER BY h.is_loved DESC, h.play_count DESC, p.track_id LIMIT {CANDIDATES}"""
_NEVER_HEARD = f"""SELECT a.track_id FROM tastes a
    CROSS JOIN learned_scalars l CROSS JOIN standings p
    WHERE a.taste_rank BETWEEN 1 AND :worst AND l.track_id = a.track_id
        AND (:style IS NULL OR l.likeliest_style = :style)
        AND p.track_id = a.track_id AND NOT p.is_excluded
        AND NOT EXISTS (SELECT 1 FROM tallies h WHERE h.track_id = a.track_id)
        AND NOT EXISTS (SELECT 1 FROM scores s CROSS JOIN tallies h
            WHERE s.duplicate_of = a.track_id AND h.track_id = s.track_id)
    ORDER BY a.taste_rank LIMIT {CANDIDATES // 2}"""
# SQLite keeps the order of a CROSS JOIN, and here reads each leaf's members in one sweep.
_MOST_PLAYED = f"""WITH leaves AS (
        SELECT cluster_id, name, track_count FROM cluster_tree WHERE tree = 'default' AND is_leaf),
    played AS (
        SELECT c.cluster_id, h.play_count FROM leaves c CROSS JOIN members m CROSS JOIN tallies h
        WHERE m.cluster_id = c.cluster_id AND NOT m.is_guest AND h.track_id = m.track_id
        UNION ALL SELECT m.cluster_id, h.play_count
        FROM scores s CROSS JOIN tallies h CROSS JOIN members m
        WHERE s.duplicate_of > 0 AND h.track_id = s.track_id AND m.track_id = s.duplicate_of
            AND NOT m.is_guest)
    SELECT * FROM leaves JOIN (
        SELECT cluster_id, sum(play_count) AS plays FROM played GROUP BY 1) AS p USING (cluster_id)
    WHERE plays > 0 ORDER BY plays DESC, cluster_id LIMIT {CLUSTERS}"""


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
    often = max([FEWEST_PLAYS, *run_query(database, _OFTEN).column("play_count")])
    loved = run_query(database, _LONG_UNHEARD, {"since": since, "often": often})
    unheard = list(dict.fromkeys(loved.column("track_id")))
    likely = _never_heard(database)
    return {
        "long_unheard": _explained(database, spaced(database, unheard, SHOWN)),
        "never_played": _explained(database, spaced(database, likely, SHOWN)),
        "clusters": run_query(database, _MOST_PLAYED),
        "taste_note": database.read(tastes.read_fit).note,
    }


def _never_heard(database: Database) -> list[int]:
    """List the likeliest of each style that the user favours, in turns by how much they do."""
    favourites = database.read(tastes.read_fit).favourites
    rows = rows_of(database, "learned_scalars", "likeliest_style", favourites)
    styles = Counter(row["likeliest_style"] for row in rows if row["likeliest_style"])
    [(count,)] = run_query(database, "SELECT coalesce(max(taste_rank), 0) FROM tastes").rows

    def likeliest(style: str | None, worst: int) -> list[int]:
        parameters = {"style": style, "worst": worst}
        return run_query(database, _NEVER_HEARD, parameters).column("track_id")

    turns = [
        ((place + 0.5) / liked, track_id)
        for style, liked in styles.most_common(MOST_STYLES)
        if liked >= LEAST_STYLE_SHARE * len(rows)
        for place, track_id in enumerate(likeliest(style, int(LIKELY_SHARE * count))[: 2 * SHOWN])
    ]
    return list(dict.fromkeys([*(i for _, i in sorted(turns)), *likeliest(None, count)]))


def is_loved(database: Database, track_id: int) -> bool:
    return bool(track_row(database, track_id)["is_loved"])


def _ranks(database: Database, request: RankingRequest) -> dict[int, int]:
    """Return the rank of each track on the page, the best first."""
    if request.cluster is not None:
        cluster_row(database, request.cluster)
    standings, rank = tables.standings, tables.tastes.c.taste_rank
    query = select(standings.c.track_id, rank).where(rank.is_not(None), ~standings.c.is_excluded)
    query = query.join_from(standings, tables.tastes, tables.tastes.c[0] == standings.c.track_id)
    ranked = narrowed(query, request).subquery()
    conditions = [condition_on_tracks(request.where)] if request.where else []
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
