"""Lists ranked tracks, artists and albums. Each query must be quick with 100,000 tracks."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Select, column, func, literal_column, select, table

from collection.ability.ranking import artist_standings
from collection.features.learned.vocabulary import LIKELY, MOODS
from collection.library.rankings.request import RankingRequest
from collection.store.engine.database import Database
from collection.store.listings import LISTED, RANKED, cluster_row
from collection.store.lookup import matches_words
from collection.store.readonly import condition_on_tracks, run_query, run_select
from collection.store.schema.tables import (
    artists,
    files,
    members,
    scores,
    standings,
    tag_rows,
    tracks,
)
from collection.table import Page, Table
from collection.text import storable


def top(database: Database, request: RankingRequest) -> Table:
    """List whole rows of the view of a ranking. An album needs one ranked track that fits."""
    if request.cluster is not None:
        cluster_row(database, request.cluster)
    if request.of == "artists":
        is_afresh = request.is_filtered or request.where
        return (_artists_afresh if is_afresh else artist_page)(database, request)
    view = table(f"top_{request.of}", column("track_id"), column("album_id"))
    holder = standings if request.of == "albums" else view
    fits: list[Any] = [literal_column(condition_on_tracks(request.where))] if request.where else []
    if request.is_filtered or (fits and holder is standings):
        fits.insert(0, holder.c.track_id.in_(_passing(request).correlate(None)))
    if fits and holder is standings:
        fits = [view.c.album_id.in_(select(standings.c.album_id).where(*fits))]
    query: Select[Any] = select(literal_column("*")).select_from(view).where(*fits)
    return run_select(database, query.order_by(column("rank")), request.page)


def track_page(database: Database, request: RankingRequest) -> Table:
    """List a page of ranked tracks in any order, with their tags and scores."""
    rank = _rank(request)
    keys: list[Any] = [rank.desc() if request.descending else rank]
    if request.sort != "rank":
        keys = [_sort_key(tracks.c if request.sort in tracks.c else scores.c, request), rank]
    ids = run_select(database, _passing(request).order_by(*keys), request.page).column("track_id")
    whole = select(rank.label("rank"), *LISTED).select_from(RANKED)
    return run_select(database, whole.where(tracks.c.track_id.in_(ids or [0])).order_by(*keys))


def artist_page(database: Database, request: RankingRequest) -> Table:
    """List the rows of `top_artists` whose names hold all the words."""
    words = storable(request.words).split()
    named = (artists.c.artist.icontains(word, autoescape=True) for word in words)
    query = select(artists).where(*named).order_by(_sort_key(artists.c, request), artists.c.rank)
    return run_select(database, query, request.page)


def _artists_afresh(database: Database, request: RankingRequest) -> Table:
    """Rank the artists on the chosen tracks alone."""
    names = defaultdict(list)
    sql = "SELECT track_id, artist FROM track_artists ORDER BY track_id, position"
    for track_id, artist in run_query(database, sql).rows:
        names[track_id].append(artist)
    chosen = top(database, replace(request, of="tracks", page=Page()))
    credits = [(name, row) for row in chosen for name in names[row["track_id"]]]
    measures = ("track_id", "ability", "ability_confidence")
    columns = (np.array([row[measure] for _, row in credits]) for measure in measures)
    ranked = artist_standings([name for name, _ in credits], *columns)[: request.page.limit]
    rows = ((i, name, *vars(standing).values()) for i, (name, standing) in enumerate(ranked, 1))
    return Table(tuple(artists.c.keys()), tuple(rows))


def _rank(request: RankingRequest) -> ColumnElement[Any]:
    return standings.c.singer_rank if request.of == "singers" else standings.c.rank


def _sort_key(columns: Any, request: RankingRequest) -> Any:
    key = columns[request.sort]
    key = func.lower(key) if key.type.python_type is str else key
    return (key.desc() if request.descending else key.asc()).nulls_last()


def _passing(request: RankingRequest) -> Select[Any]:
    """Select the ids that pass the filters, from as few tables as they and the order need."""
    query = select(standings.c.track_id).where(_rank(request).is_not(None))
    if request.sort != "rank":
        # Read through the index on the rank, the other tables would be read at random. A sum and
        # a column that the index lacks keep SQLite from using it.
        query = select(standings.c.track_id).where(_rank(request) + 0 > 0, ~standings.c.is_excluded)
    return narrowed(query, request)


def narrowed(query: Select[Any], request: RankingRequest) -> Select[Any]:
    """Add all the filters but `where` to a query on the standings."""
    if request.words.strip() or request.sort in tracks.c:
        query = query.join(tracks, tracks.c.track_id == standings.c.track_id)
    if request.words.strip():
        query = query.join(files).where(matches_words(request.words))
    if request.played or request.confidence or request.sort in scores.c:
        query = query.join(scores, scores.c.track_id == standings.c.track_id)
        query = query.where(scores.c[request.confidence_column] >= request.confidence)
        query = query.where(~scores.c.is_machine_timed) if request.played else query
    subsets: list[Select[Any]] = []
    if request.cluster is not None:
        subsets.append(select(members.c.track_id).filter_by(cluster_id=request.cluster))
    for tag in request.tags:
        tagged = select(tag_rows.c.track_id).filter_by(tag=tag)
        subsets.append(tagged.where(tag_rows.c.score >= LIKELY) if tag in MOODS else tagged)
    if request.conditions:
        view = table("tracks", column("track_id"))
        subsets.append(select(view).where(literal_column(" AND ".join(request.conditions))))
    return query.where(*map(standings.c.track_id.in_, subsets))
