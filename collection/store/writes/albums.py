"""Albums, artists and their credits."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, insert, select

from collection.ability.ranking import Standing
from collection.store.schema.tables import albums, artists, credits
from collection.store.writes.bulk import fetch, replace_rows, sync_rows


def read_album_ids(connection: Connection) -> dict[int, int]:
    return dict(fetch(connection, "SELECT track_id, album_id FROM standings WHERE album_id > 0"))


def read_albums(connection: Connection) -> dict[int, dict[str, Any]]:
    return {row["album_id"]: dict(row) for row in connection.execute(select(albums)).mappings()}


def read_credits(connection: Connection) -> dict[int, list[str]]:
    names = defaultdict(list)
    for track_id, artist in fetch(connection, "SELECT track_id, artist FROM credits"):
        names[track_id].append(artist)
    return names


def add_album(connection: Connection) -> int:
    """Reserve an id that has never been used."""
    blank = {"title": "", "folder": "", "track_count": 0, "disc_count": 0}
    return int(connection.execute(insert(albums).returning(albums.c.album_id), blank).scalar_one())


def replace_albums(connection: Connection, rows: Iterable[Mapping[str, Any]]) -> None:
    replace_rows(connection, albums, rows)


def replace_credits(connection: Connection, names: Mapping[int, Sequence[str]]) -> None:
    rows = [(i, *credit) for i, own in names.items() for credit in enumerate(own, 1)]
    sync_rows(connection, credits, rows)


def replace_artists(connection: Connection, ranked: Sequence[Standing]) -> None:
    replace_rows(connection, artists, (vars(s) | {"rank": r} for r, s in enumerate(ranked, 1)))
