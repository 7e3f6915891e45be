"""Queries for browsing: what a cluster holds, searching, and colouring the map."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import Any

from sqlalchemy import Column, func, select

from collection.features.learned.vocabulary import KINDS, LIKELY, MOODS, STYLES
from collection.store.bulk import among, batches
from collection.store.engine.database import Database
from collection.store.lookup import matches_words
from collection.store.readonly import run_query, run_select
from collection.store.schema.tables import albums, artists, clusters, files, tracks
from collection.table import Table
from collection.text import searchable, storable

SAMPLE = 120  # Of a cluster's tracks, from which its card is made.
FOUND = 8  # Of each kind.
_COLOURS = {
    "style": "SELECT track_id, likeliest_style FROM learned_scalars",
    "ability": "SELECT track_id, CAST(ability AS INTEGER) FROM scores",
    "year": "SELECT track_id, year FROM track_rows",
}


def sample_of(database: Database, cluster_id: int, track_count: int) -> list[int]:
    """Choose some of a cluster's tracks, the typical ones first."""
    sql = f"""SELECT track_id FROM members WHERE cluster_id = {cluster_id:d}
        AND (typical_rank > 0 OR track_id % 9973 % {track_count // SAMPLE + 1:d} = 0)
        ORDER BY typical_rank NULLS LAST, track_id"""
    return run_query(database, sql).column("track_id")


def summaries_of(database: Database, groups: Sequence[Sequence[int]]) -> list[dict[str, list[str]]]:
    """Name the leading tags, moods and artists of each group of tracks."""
    everyone = sorted(set(chain.from_iterable(groups)))
    styles = ", ".join(f"'{tag}'" for tag in STYLES)
    sources = (
        f"SELECT track_id, tag FROM tag_rows WHERE (score >= {LIKELY} OR tag IN ({styles})) AND",
        "SELECT track_id, artist FROM credits WHERE",
    )
    tags: dict[int, list[str]] = defaultdict(list)
    names: dict[int, list[str]] = defaultdict(list)
    for sql, found in zip(sources, (tags, names), strict=True):
        for batch in batches(everyone):
            for track_id, text in run_query(database, f"{sql} track_id {among(batch)}").rows:
                found[track_id].append(text)
    return [_summary([tags[i] for i in own], [names[i] for i in own]) for own in groups]


def _summary(
    tracks_tags: Sequence[Sequence[str]], credits: Sequence[Sequence[str]]
) -> dict[str, list[str]]:
    tags, names = (Counter(sorted(chain.from_iterable(own))) for own in (tracks_tags, credits))
    common = [tag for tag, count in tags.most_common() if count >= 0.4 * len(tracks_tags)]
    if tags["vocals"] <= tags["instrumental"] or {"female vocals", "male vocals"} & set(common):
        common = [tag for tag in common if tag != "vocals"]
    if tags["vocals"] > tags["instrumental"]:
        common = [tag for tag in common if tag != "instrumental"]
    return {
        "tags": [tag for tag in common if tag not in MOODS][:4],
        "moods": [tag for tag in common if tag in MOODS][:2],
        "artists": [name for name, _ in names.most_common(3)],
    }


def tracks_named(database: Database, words: str, limit: int | None) -> list[int]:
    query = select(tracks.c.track_id).join(files).where(matches_words(words), ~files.c.is_missing)
    return run_select(database, query.where(~tracks.c.is_dropped).limit(limit)).column("track_id")


def others_named(database: Database, words: str) -> dict[str, Any]:
    """Find the albums, artists, clusters and tags whose names hold all the words."""
    wanted = searchable(storable(words)).split()

    def named(key: Column[Any], *shown: Any, where: Any = True) -> Table:
        # Case and accents are compared here, since the two databases fold them differently.
        found = run_select(database, select(key, *shown).where(where))
        texts = ((row, f"{row[1]} {row[-1]}") for row in found.rows)
        plain = ((row, text.lower() if text.isascii() else searchable(text)) for row, text in texts)
        kept = [row for row, text in plain if all(word in text for word in wanted)]
        return Table(found.columns, tuple(sorted(kept, key=lambda row: len(row[1]))[:FOUND]))

    name = func.coalesce(clusters.c.label, clusters.c.automatic_name).label("name")
    cover = albums.c.cover_track_id
    return {
        "albums": named(
            albums.c.album_id,
            albums.c.title,
            cover,
            func.coalesce(albums.c.artist, "").label("artist"),
        ),
        "artists": named(artists.c.best_track_id, artists.c.artist),
        "clusters": named(clusters.c.cluster_id, name, where=~clusters.c.is_retired),
        "tags": [tag for tag in KINDS if all(word in tag for word in wanted)],
    }


def values_by_track(database: Database, by: str) -> dict[int, Any]:
    """Return each track's style, ability, year, or score for a mood."""
    mood = "SELECT track_id, CAST(score AS INTEGER) FROM tag_rows WHERE tag = :tag"
    found = (
        run_query(database, _COLOURS[by])
        if by in _COLOURS
        else run_query(database, mood, {"tag": by})
    )
    return {track_id: value for track_id, value in found.rows if value is not None}
