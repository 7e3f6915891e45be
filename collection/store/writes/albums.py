"""Albums, artists and their credits."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, insert, select

from collection.ability.ranking import Standing
from collection.store.schema.tables import albums, artists, credits
from collection.store.writes.bulk import fetch, fetch_columns, replace_rows, sync_rows


def read_albums(connection: Connection) -> dict[int, dict[str, Any]]:
    names = albums.c.keys()
    return {row[0]: dict(zip(names, row, strict=True)) for row in fetch(connection, select(albums))}


def read_credits(connection: Connection) -> tuple[list[int], list[str]]:
    """Return the track and the artist of every credit."""
    sql = "SELECT track_id, artist FROM credits ORDER BY track_id, position"
    track_ids, names = fetch_columns(connection, sql, 2)
    return track_ids, names


def read_artist_tags(connection: Connection) -> dict[int, tuple[str | None, ...]]:
    """Return each track's `artist` and `artists`, and its title if that may name a guest."""
    sql = """SELECT track_id, artist, artists,
        CASE WHEN lower(title) LIKE '%feat%' OR lower(title) LIKE '%ft%' THEN title END
        FROM track_rows"""
    return {row[0]: row[1:] for row in fetch(connection, sql)}


def read_album_tags(connection: Connection) -> list[tuple[int, str | None, str | None, str]]:
    """Return each track's id, `release_id` and `album`, and its path if it has no album."""
    sql = """SELECT track_id, release_id, album, CASE WHEN album IS NULL OR album = ''
        THEN (SELECT path FROM files WHERE file_id = t.file_id) ELSE '' END FROM track_rows t"""
    return fetch(connection, sql)


def add_album(connection: Connection) -> int:
    """Reserve an id that has never been used."""
    blank = {"title": "", "folder": "", "track_count": 0, "disc_count": 0}
    return int(connection.execute(insert(albums).returning(albums.c.album_id), blank).scalar_one())


def replace_albums(connection: Connection, rows: Iterable[Mapping[str, Any]]) -> None:
    replace_rows(connection, albums, rows)


def replace_credits(connection: Connection, names: Mapping[int, Sequence[str]]) -> None:
    rows = [(i, *credit) for i, own in names.items() for credit in enumerate(own, 1)]
    sync_rows(connection, credits, rows)


def replace_artists(connection: Connection, ranked: Sequence[tuple[str, Standing]]) -> None:
    rows = [(rank, name, *vars(own).values()) for rank, (name, own) in enumerate(ranked, 1)]
    sync_rows(connection, artists, rows)
