"""Queries for ranked tracks and artists. Each must be quick with a hundred thousand tracks."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import ColumnElement, Select, column, func, literal_column, select, table

from collection.errors import CollectionError
from collection.features.learned.vocabulary import LIKELY, MOODS, known_tag
from collection.features.melody.camelot import CAMELOT
from collection.store.engine.database import Database
from collection.store.listings import LISTED
from collection.store.lookup import matches_words
from collection.store.paging import Page
from collection.store.readonly import condition_on_tracks, run_select, with_tags
from collection.store.schema.tables import (
    artists,
    files,
    members,
    scores,
    standings,
    tag_rows,
    tracks,
)
from collection.table import Table
from collection.text import storable

TrackOrder = Literal[
    "rank",
    "title",
    "artist",
    "album",
    "year",
    "timing",
    "intonation",
    "ability_confidence",
    "singing_confidence",
]
ArtistOrder = Literal["rank", "artist", "mean_ability", "track_count"]


@dataclass(frozen=True)
class Filters:
    """Which ranked tracks to list."""

    of_singers: bool = False
    is_played: bool = False
    least_confidence: float = 0.0
    cluster_id: int | None = None
    words: str = ""
    tags: tuple[str, ...] = ()
    ranges: tuple[tuple[Literal["tempo_bpm", "year"], int, int], ...] = ()
    musical_key: str | None = None

    @property
    def rank(self) -> ColumnElement[Any]:
        return standings.c.singer_rank if self.of_singers else standings.c.rank

    @property
    def confidence(self) -> str:
        """The column that says how sure the ranked score is."""
        return "singing_confidence" if self.of_singers else "ability_confidence"


def passing(only: Filters, order: TrackOrder = "rank") -> Select[Any]:
    """Select the ids that pass the filters, from as few tables as they and the order need."""
    query = select(standings.c.track_id).where(only.rank.is_not(None))
    if order != "rank":
        # Read through the index on the rank, the other tables would be read at random. A sum and
        # a column that the index lacks keep SQLite from using it.
        query = select(standings.c.track_id).where(only.rank + 0 > 0, ~standings.c.is_excluded)
    if only.words.strip() or order in tracks.c:
        query = query.join(tracks, tracks.c.track_id == standings.c.track_id)
    if only.words.strip():
        query = query.join(files).where(matches_words(only.words))
    if only.is_played or only.least_confidence or order in scores.c:
        query = query.join(scores, scores.c.track_id == standings.c.track_id)
        query = query.where(scores.c[only.confidence] >= only.least_confidence)
        query = query.where(~scores.c.is_machine_timed) if only.is_played else query
    if only.cluster_id is not None:
        held = select(members.c.track_id).filter_by(cluster_id=only.cluster_id)
        query = query.where(standings.c.track_id.in_(held))
    for tag in map(known_tag, only.tags):
        tagged = select(tag_rows.c.track_id).filter_by(tag=tag)
        tagged = tagged.where(tag_rows.c.score >= LIKELY) if tag in MOODS else tagged
        query = query.where(standings.c.track_id.in_(tagged))
    if conditions := _conditions(only):
        query = query.where(standings.c.track_id.in_(_meeting(conditions)))
    return query


def _conditions(only: Filters) -> list[str]:
    """Write the filters on tempo, year and key as SQL on `tracks`. None is a user's own text."""
    if only.musical_key not in (None, *CAMELOT):
        raise CollectionError("A key is written like F# minor or Bb major.")
    found = [f"{name} BETWEEN {least:d} AND {most:d}" for name, least, most in only.ranges]
    return found + ([f"musical_key = '{only.musical_key}'"] if only.musical_key else [])


def _meeting(conditions: list[str]) -> Select[Any]:
    view = table("tracks", column("track_id"))
    return select(view.c.track_id).where(literal_column(" AND ".join(conditions)))


def as_sql(only: Filters, order: TrackOrder, *, is_descending: bool) -> str:
    """Write a query on the public views that gives the same list, for users to start from."""
    conditions = _conditions(only) + ["NOT is_machine_timed"] * only.is_played
    if only.least_confidence:
        conditions.append(f"{only.confidence} >= {only.least_confidence:g}")
    if only.cluster_id is not None:
        held = f"SELECT track_id FROM cluster_tracks WHERE cluster_id = {only.cluster_id:d}"
        conditions.append(f"track_id IN ({held})")
    conditions += [str(with_tags(None, tag)) for tag in only.tags]
    tags = " || ".join(f"coalesce({name}, '')" for name in ("title", "artist", "album"))
    for word in storable(only.words).lower().split():
        quoted = re.sub("[%_!]", r"!\g<0>", word).replace("'", "''")
        conditions.append(f"lower({tags} || path) LIKE '%{quoted}%' ESCAPE '!'")
    name, score = ("top_singers", "singing") if only.of_singers else ("top_tracks", "ability")
    lines = [
        f"SELECT r.rank, t.title, t.artist, t.album, t.{score}",
        f"FROM {name} r JOIN tracks t USING (track_id)",
    ]
    if conditions:
        lines.append(
            "WHERE track_id IN (SELECT track_id FROM tracks\n  WHERE "
            + "\n  AND ".join(conditions)
            + ")"
        )
    key = "r.rank" if order == "rank" else f"t.{order}"
    return "\n".join([*lines, f"ORDER BY {key}{' DESC' * is_descending} NULLS LAST"])


def _sort_key(key: ColumnElement[Any], is_descending: bool) -> ColumnElement[Any]:
    key = func.lower(key) if key.type.python_type is str else key
    return (key.desc() if is_descending else key.asc()).nulls_last()


def top(database: Database, only: Filters, where: str | None, limit: int | None) -> Table:
    """List whole rows of `top_tracks` or `top_singers`. `where` is a condition on `tracks`."""
    view = table("top_singers" if only.of_singers else "top_tracks", column("track_id"))
    query: Select[Any] = select(literal_column("*")).select_from(view)
    if only != Filters(only.of_singers):
        query = query.where(view.c.track_id.in_(passing(only)))
    if where:
        query = query.where(literal_column(condition_on_tracks(where)))
    return run_select(database, query.order_by(column("rank")).limit(limit))


def track_page(
    database: Database, only: Filters, page: Page, order: TrackOrder, *, is_descending: bool
) -> Table:
    """List a page of ranked tracks in any order, with their tags and scores."""
    keys: list[Any] = [only.rank.desc() if is_descending else only.rank]
    if order != "rank":
        key = (tracks.c if order in tracks.c else scores.c)[order]
        keys = [_sort_key(key, is_descending), only.rank]
    ids = run_select(database, page.of(passing(only, order).order_by(*keys))).column("track_id")
    whole = select(only.rank.label("rank"), *LISTED).select_from(tracks.join(files).join(scores))
    whole = whole.join(standings, standings.c.track_id == tracks.c.track_id)
    return run_select(database, whole.where(tracks.c.track_id.in_(ids or [0])).order_by(*keys))


def top_artists(
    database: Database,
    page: Page,
    words: str = "",
    order: ArtistOrder = "rank",
    *,
    is_descending: bool = False,
) -> Table:
    """List the rows of `top_artists` whose names hold all the words."""
    named = (artists.c.artist.icontains(w, autoescape=True) for w in storable(words).split())
    query = select(artists).where(*named)
    query = query.order_by(_sort_key(artists.c[order], is_descending), artists.c.rank)
    return run_select(database, page.of(query))
