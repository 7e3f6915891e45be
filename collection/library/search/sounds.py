"""Finds the tracks that sound as some words describe."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Select, literal_column, select

from collection.errors import CollectionError
from collection.features.arrays import FloatArray, IntArray
from collection.library.rankings.listing import narrowed
from collection.library.search.bounds import conditions_of
from collection.library.search.fit import fits
from collection.library.search.reading import Reading
from collection.library.search.request import FindRequest
from collection.results import Matches
from collection.store import settings, tags
from collection.store.bulk import among
from collection.store.engine.database import Database
from collection.store.listings import by_track, cluster_row
from collection.store.readonly import condition_on_tracks, run_query, run_select
from collection.store.schema.tables import scores, standings

FIRST_TRY = 1000  # The filters are tried on so many of the best before they are run on all.
POOR_FIT = 25
_SHOWN = "path, title, artist, album, album_id, year, duration_s"
_SHOWN += ", style, tempo_bpm, energy, valence, ability"

log = logging.getLogger(__name__)


def find(database: Database, request: FindRequest, reading: Reading) -> Matches:
    page = request.filters.page
    ids, fit, reading = best_fitting(database, request, reading)
    rows = by_track(database, "tracks", _SHOWN, ids[page.offset :].tolist())
    ranked = enumerate(zip(ids.tolist(), fit.astype(float).round(1).tolist(), strict=True), 1)
    listed = tuple((rank, *rows[i].values(), score) for rank, (i, score) in ranked if i in rows)
    return Matches(("rank", "track_id", *_SHOWN.split(", "), "fit"), listed, str(reading))


def best_fitting(
    database: Database, request: FindRequest, reading: Reading
) -> tuple[IntArray, FloatArray, Reading]:
    """Return the ids and fits up to the end of the page, and the reading with any further notes."""
    if reading.is_empty:
        raise CollectionError(
            f'None of "{request.text}" is understood. Try styles, moods, instruments or occasions '
            f'in English, like "slow piano, no vocals". {" ".join(reading.notes)}'.rstrip()
        )
    _bring_up_to_date(database)
    reading, page = _without_unknown_years(database, reading), request.filters.page
    query, count = _passing(database, request, reading), page.offset + (page.limit or 0)
    if not reading.understood:
        query = query.order_by(standings.c.rank.nulls_last(), standings.c.track_id)
        ids = np.array(run_select(database, query).column("track_id"), np.int64)
        ids = ids if page.limit is None else ids[:count]
        return ids, np.full(len(ids), 100.0), reading
    ids, qualities = database.read(tags.read_qualities)
    fit, is_allowed = fits(qualities, reading.understood)
    order = np.flatnonzero(is_allowed)[np.argsort(-fit[is_allowed], kind="stable")]
    rows = order[_first_passing(database, query, ids[order], None if page.limit is None else count)]
    if len(rows) and fit[rows[0]] < POOR_FIT:
        reading = replace(reading, notes=(*reading.notes, "No track fits that well."))
    return ids[rows], fit[rows], reading


def _first_passing(
    database: Database, query: Select[Any], ids: IntArray, count: int | None
) -> IntArray:
    """Return the places of the first so many ids that a query selects."""
    if count is not None and count <= FIRST_TRY:
        first = ids[: FIRST_TRY + count]
        among_first: Any = literal_column(f"standings.track_id {among(first.tolist())}")
        passing = run_select(database, query.where(among_first)).column("track_id")
        if len(passing) >= count:
            return np.flatnonzero(np.isin(first, passing))[:count]
    return np.flatnonzero(np.isin(ids, run_select(database, query).column("track_id")))[:count]


def _bring_up_to_date(database: Database) -> None:
    has_tracks = run_query(database, "SELECT 1 FROM scores LIMIT 1")
    if has_tracks and "tags" in database.read(settings.outdated):
        from collection.pipeline.organise.stages import organise

        log.warning("The tags are an earlier release's, and are worked out again now.")
        database.write(organise)


def _without_unknown_years(database: Database, reading: Reading) -> Reading:
    """A year comes from a file's tags, and a library that has none would never give a result."""
    others = tuple(bound for bound in reading.bounds if bound.column != "year")
    sql = "SELECT 1 FROM track_rows WHERE year IS NOT NULL LIMIT 1"
    if others == reading.bounds or run_query(database, sql):
        return reading
    note = "No track has a year in its tags."
    if others or reading.understood:
        reading, note = replace(reading, bounds=others), f"{note} So the years are ignored."
    return replace(reading, notes=(*reading.notes, note))


def _passing(database: Database, request: FindRequest, reading: Reading) -> Select[Any]:
    """Select the music that is neither excluded nor a lesser copy, and that passes the filters."""
    filters, held = request.filters, scores.alias("held")
    if filters.cluster is not None:
        cluster_row(database, filters.cluster)
    query = select(standings.c.track_id).join(held, held.c.track_id == standings.c.track_id)
    query = query.where(~standings.c.is_excluded, held.c.is_music, held.c.duplicate_of.is_(None))
    conditions = [*conditions_of(list(reading.bounds)), *filter(None, [filters.where])]
    on_tracks: Any = (literal_column(f"standings.{condition_on_tracks(sql)}") for sql in conditions)
    return narrowed(query, filters).where(*on_tracks)
