"""Albums, artists and their credits."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, insert, select

from collection.ability.ranking import Standing
from collection.store.schema.tables import albums, artists, credits, standings
from collection.store.writes.bulk import replace_rows


def read_album_ids(connection: Connection) -> dict[int, int | None]:
    return {
        r.track_id: r.album_id
        for r in connection.execute(select(*standings.c["track_id", "album_id"]))
    }


def add_album(connection: Connection) -> int:
    """Reserve an id that has never been used."""
    blank = {"title": "", "folder": "", "track_count": 0, "disc_count": 0}
    return int(connection.execute(insert(albums).returning(albums.c.album_id), blank).scalar_one())


def replace_albums(connection: Connection, rows: Iterable[Mapping[str, Any]]) -> None:
    replace_rows(connection, albums, rows)


def replace_artists(
    connection: Connection, names: Mapping[int, Sequence[str]], ranked: Sequence[Standing]
) -> None:
    rows = (
        {"track_id": track_id, "position": position, "artist": artist}
        for track_id, own in names.items()
        for position, artist in enumerate(own, 1)
    )
    replace_rows(connection, credits, rows)
    replace_rows(connection, artists, (vars(s) | {"rank": r} for r, s in enumerate(ranked, 1)))
