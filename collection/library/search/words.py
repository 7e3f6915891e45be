"""Finds what is named by some words."""

from typing import Any

from sqlalchemy import Column, func, select

from collection.features.learned.vocabulary import KINDS
from collection.store.engine.database import Database
from collection.store.listings import in_sequence
from collection.store.lookup import matches_words
from collection.store.readonly import run_select
from collection.store.schema.tables import albums, artists, clusters, files, tracks
from collection.table import Table
from collection.text import searchable, storable

MOST_TRACKS, MOST_OTHERS = 30, 8


def tracks_named(database: Database, words: str, limit: int | None) -> list[int]:
    query = select(tracks.c.track_id).join(files).where(matches_words(words), ~files.c.is_missing)
    return run_select(database, query.where(~tracks.c.is_dropped).limit(limit)).column("track_id")


def search(database: Database, words: str) -> dict[str, Any]:
    """Find the albums, artists, clusters, tags and tracks whose names hold all the words."""
    wanted = searchable(storable(words)).split() or words.split()

    def named(key: Column[Any], *shown: Any, where: Any = True) -> Table:
        # Case and accents are compared here, since the two databases fold them differently.
        every = run_select(database, select(key, *shown).where(where))
        texts = ((row, searchable(f"{row[1]} {row[-1]}")) for row in every.rows)
        kept = [row for row, text in texts if all(word in text for word in wanted)]
        return Table(every.columns, tuple(sorted(kept, key=lambda row: len(row[1]))[:MOST_OTHERS]))

    name = func.coalesce(clusters.c.label, clusters.c.automatic_name).label("name")
    artist = func.coalesce(albums.c.artist, "").label("artist")
    return {
        "albums": named(albums.c.album_id, albums.c.title, albums.c.cover_track_id, artist),
        "artists": named(artists.c.best_track_id, artists.c.artist),
        "clusters": named(clusters.c.cluster_id, name, where=~clusters.c.is_retired),
        "tags": [tag for tag in KINDS if all(word in tag for word in wanted)],
        "tracks": in_sequence(database, tracks_named(database, words, MOST_TRACKS)),
    }
