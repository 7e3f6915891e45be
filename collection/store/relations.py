"""How recordings are related, by a comparison along their whole length."""

from collections.abc import Mapping, Sequence

from sqlalchemy import Connection, select, update

from collection.store import settings
from collection.store.bulk import batches, fetch, insert_rows
from collection.store.descriptors import IS_PRESENT
from collection.store.schema.tables import compared, files, relations, tracks

Pair = tuple[int, int]  # The lower id first.


def read_unchecked(connection: Connection) -> list[int]:
    """List the present tracks whose copies and versions have not been looked for in the audio."""
    query = select(compared.c.track_id).select_from(compared.join(tracks).join(files))
    return sorted(connection.scalars(query.where(~compared.c.is_checked, IS_PRESENT)))


def set_checked(connection: Connection, track_ids: Sequence[int], is_checked: bool) -> None:
    for batch in batches(track_ids):
        chosen = compared.c.track_id.in_(batch)
        connection.execute(update(compared).where(chosen).values(is_checked=is_checked))


def read_relations(connection: Connection) -> dict[Pair, str]:
    return {(first, second): name for first, second, name in fetch(connection, select(relations))}


def add_relations(connection: Connection, found: Mapping[Pair, str]) -> None:
    rows = ((*pair, str(name)) for pair, name in sorted(found.items()))
    insert_rows(connection, relations, relations.c.keys(), rows)


def mark_regrouped(connection: Connection, track_ids: Sequence[int]) -> None:
    """Record that these tracks have other copies or versions than the results show."""
    for track_id in track_ids:
        file_id = connection.scalar(select(tracks.c.file_id).filter_by(track_id=track_id))
        settings.mark_retagged(connection, file_id or 0)
