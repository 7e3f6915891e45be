"""Albums, artists and their credits."""

from collections.abc import Mapping, Sequence, Set
from typing import Any

from sqlalchemy import Connection, delete, select, update

from collection.ability.ranking import Standing
from collection.features.arrays import IntArray
from collection.grouping.credits import Tags
from collection.store import settings
from collection.store.bulk import (
    add_row,
    batches,
    delete_rows,
    fetch,
    fetch_integers,
    insert_rows,
    update_rows,
)
from collection.store.schema.tables import albums, artists, credits

_CREDITED = "credited"


def read_sizes(connection: Connection) -> list[IntArray]:
    """Return the albums' ids, and their numbers of tracks with the spares."""
    size = "track_count + coalesce(spare_count, 0)"
    return fetch_integers(connection, ["album_id", size], albums.name)


def read_families(connection: Connection) -> dict[int, list[str]]:
    rows = fetch(connection, select(*albums.c["album_id", "family"]))
    return {album_id: family.split("\n") for album_id, family in rows}


def add_album(connection: Connection) -> int:
    """Reserve an id that has never been used."""
    blank = {"title": "", "folder": "", "family": "", "track_count": 0, "disc_count": 0}
    return add_row(connection, albums, **blank)


def replace_albums(
    connection: Connection, dissolved: Set[int], rows: Sequence[Mapping[str, Any]]
) -> None:
    """Delete some albums and write others. A column that a row leaves out is NULL."""
    delete_rows(connection, {*dissolved, *(row["album_id"] for row in rows)}, albums.c.album_id)
    names = albums.c.keys()
    insert_rows(connection, albums, names, (tuple(map(row.get, names)) for row in rows))


def write_album_ranks(connection: Connection, ranked: Sequence[tuple[int, Standing]]) -> None:
    """Store the standings of these albums, the best first. Other albums have none."""
    names = ("ability", "mean_ability", "best_track_id")
    [before] = fetch_integers(connection, ["album_id"], f"{albums.name} WHERE rank IS NOT NULL")
    for batch in batches(set(before.tolist()) - {i for i, _ in ranked}):
        unranked = update(albums).where(albums.c.album_id.in_(batch))
        connection.execute(unranked.values(dict.fromkeys(("rank", *names))))
    columns = {name: [getattr(standing, name) for _, standing in ranked] for name in names}
    places = {"album_id": [i for i, _ in ranked], "rank": list(range(1, len(ranked) + 1))}
    update_rows(connection, albums, places | columns)


def read_credited(connection: Connection) -> dict[Tags, list[str]]:
    """Return the artists that each set of tags was last found to name."""
    return {tuple(tags): names for tags, names in settings.get(connection, _CREDITED) or ()}


def write_credited(connection: Connection, names: Mapping[Tags, Sequence[str]]) -> None:
    settings.put(connection, _CREDITED, list(names.items()))


def replace_credits(connection: Connection, names: Mapping[int, Sequence[str]]) -> None:
    """Replace the credits of these tracks."""
    delete_rows(connection, names, credits.c.track_id)
    rows = ((i, *credit) for i in sorted(names) for credit in enumerate(names[i], 1))
    insert_rows(connection, credits, credits.c.keys(), rows)


def replace_artists(connection: Connection, ranked: Sequence[tuple[str, Standing]]) -> None:
    rows = [(i, name, *vars(standing).values()) for i, (name, standing) in enumerate(ranked, 1)]
    connection.execute(delete(artists))
    insert_rows(connection, artists, artists.c.keys(), rows)
