"""The queries behind the web pages. Each must be quick with a hundred thousand tracks."""

from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import ColumnElement, Connection, func, select

from collection.store import blobs
from collection.store.lookup import matches_words
from collection.store.schema import (
    artists,
    clusters,
    files,
    members,
    scores,
    standings,
    tracks,
    trees,
)
from collection.table import Table
from collection.text import storable

TrackOrder = Literal[
    "rank", "title", "artist", "album", "year", "timing", "intonation", "ability_confidence"
]
ArtistOrder = Literal["rank", "artist", "mean_ability", "track_count"]
_LISTED = (
    *(tracks.c.track_id, files.c.path, *tracks.c["title", "artist", "album", "year", "duration_s"]),
    *scores.c["ability", "timing", "intonation", "singing", "ability_confidence"],
    scores.c.is_machine_timed,
)


@dataclass(frozen=True)
class Page:
    offset: int
    limit: int
    words: str = ""
    is_descending: bool = False


@dataclass(frozen=True)
class Filters:
    of_singers: bool
    is_played: bool
    least_confidence: float
    cluster_id: int | None


def _table(connection: Connection, query: Any) -> Table:
    result = connection.execute(query)
    return Table(tuple(result.keys()), tuple(map(tuple, result)))


def _ordered(column: ColumnElement[Any], page: Page) -> ColumnElement[Any]:
    key = func.lower(column) if column.type.python_type is str else column
    return (key.desc() if page.is_descending else key.asc()).nulls_last()


def ranked_tracks(connection: Connection, page: Page, order: TrackOrder, only: Filters) -> Table:
    """The page's ids are found first, from as few tables as the filters need."""
    rank = standings.c.singer_rank if only.of_singers else standings.c.rank
    query = select(standings.c.track_id).where(rank.is_not(None))
    if order != "rank":
        # Read through the index on the rank, the other tables would be read at random. A sum and
        # a column that the index lacks keep SQLite from using it.
        query = select(standings.c.track_id).where(rank + 0 > 0, ~standings.c.is_excluded)
    if page.words.strip() or order in tracks.c:
        query = query.join(tracks, tracks.c.track_id == standings.c.track_id)
    if page.words.strip():
        query = query.join(files).where(matches_words(page.words))
    if only.is_played or only.least_confidence or order in scores.c:
        query = query.join(scores, scores.c.track_id == standings.c.track_id)
        query = query.where(scores.c.ability_confidence >= only.least_confidence)
        query = query.where(~scores.c.is_machine_timed) if only.is_played else query
    if only.cluster_id is not None:
        held = select(members.c.track_id).filter_by(cluster_id=only.cluster_id)
        query = query.where(standings.c.track_id.in_(held))
    keys: list[Any] = [rank.desc() if page.is_descending else rank]
    if order != "rank":
        keys = [_ordered((tracks.c if order in tracks.c else scores.c)[order], page), rank]
    ids = connection.scalars(query.order_by(*keys).offset(page.offset).limit(page.limit)).all()
    whole = select(rank.label("rank"), *_LISTED).select_from(tracks.join(files).join(scores))
    whole = whole.join(standings, standings.c.track_id == tracks.c.track_id)
    return _table(connection, whole.where(tracks.c.track_id.in_(ids)).order_by(*keys))


def ranked_artists(connection: Connection, page: Page, order: ArtistOrder) -> Table:
    words = storable(page.words).split()
    query = select(artists).where(*(artists.c.artist.icontains(w, autoescape=True) for w in words))
    query = query.order_by(_ordered(artists.c[order], page), artists.c.rank)
    return _table(connection, query.offset(page.offset).limit(page.limit))


def cluster_members(connection: Connection, cluster_id: int, page: Page, *, typical: bool) -> Table:
    """The most typical, or else the best played, first."""
    rank = members.c.typical_rank if typical else members.c.ability_rank
    own = (
        select(members)
        .filter_by(cluster_id=cluster_id)
        .order_by(rank.nulls_last(), members.c.track_id)
    )
    own = own.where(rank.is_not(None)) if typical else own
    part = own.offset(page.offset).limit(page.limit).subquery()
    query = select(part.c[rank.name].label("rank"), part.c.is_core, *_LISTED)
    query = query.select_from(
        tracks.join(files).join(scores).join(part, part.c.track_id == tracks.c.track_id)
    )
    return _table(connection, query.order_by(part.c[rank.name].nulls_last(), part.c.track_id))


def tree_list(connection: Connection) -> Table:
    query = select(trees.c.name, trees.c.mix, trees.c.condition, trees.c.within_id)
    return _table(connection, query.order_by(trees.c.tree_id))


def lineage(connection: Connection, cluster_id: int) -> list[dict[str, Any]]:
    """From the top level down to the cluster's parent."""
    name = func.coalesce(clusters.c.label, clusters.c.automatic_name).label("name")
    query = select(clusters.c.cluster_id, clusters.c.parent_id, name)
    rows: list[dict[str, Any]] = []
    while row := connection.execute(query.filter_by(cluster_id=cluster_id)).mappings().first():
        rows.insert(0, dict(row))
        cluster_id = row["parent_id"] or 0
    return rows[:-1]


def tree_map(connection: Connection, name: str) -> list[list[int]]:
    """Four lists: the tracks, their leaves, and x and y from -10,000 to 10,000."""
    blob = connection.scalar(select(trees.c.map).filter_by(name=storable(name)))
    return [[], [], [], []] if blob is None else list(blobs.unpack(blob).tolist())
