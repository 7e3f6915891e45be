"""The listening history as each source gave it, and its sum for each track."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Self

import numpy as np
import xxhash
from sqlalchemy import Connection, delete, func, select

from collection.store.bulk import among, batches, delete_rows, fetch, insert_rows, update_rows
from collection.store.schema.tables import history, tallies
from collection.store.tastes import mark_changed
from collection.taste.history import Account, Heard, Item, Tally

_NAMES = "file, title, artist, album, musicbrainz_id"
_HEARD = "times, counter, last_counted, is_loved, stars"
_COLUMNS = f"item_id, folder, {_NAMES}, track_id, source, batch, precision_s, plays, {_HEARD}"


@dataclass(slots=True)
class StoredItem:
    item_id: int
    folder: str  # Where a relative path starts.
    item: Item  # With the track that it has been matched to.
    account: Account

    @classmethod
    def of(cls, item: Item, folder: str, account: Account) -> Self:
        """Give an item the id that it will have in every import from its source."""
        names = "\0".join(map(str, (account.source, account.precision_s, folder, *item)))
        return cls(xxhash.xxh3_64_intdigest(names.encode()) >> 1, folder, item, account)


def _heard(times: bytes, counter: int, last: int | None, is_loved: Any, stars: Any) -> Heard:
    love = None if is_loved is None else bool(is_loved)
    return Heard(np.frombuffer(times, "<i8").tolist(), counter, last, love, stars)


def next_batch(connection: Connection) -> int:
    return 1 + (connection.scalar(select(func.max(history.c.batch))) or 0)


def count_plays(connection: Connection) -> int:
    return int(connection.scalar(select(func.sum(tallies.c.play_count))) or 0)


def read_items(connection: Connection, ids: Iterable[int]) -> dict[int, tuple[int | None, Heard]]:
    """Return the track, and all that was said, of each of these items that is stored."""
    sql = f"SELECT item_id, track_id, {_HEARD} FROM history_items WHERE item_id "
    rows = (row for batch in batches(sorted(ids)) for row in fetch(connection, sql + among(batch)))
    return {item_id: (track_id, _heard(*heard)) for item_id, track_id, *heard in rows}


def replace_items(connection: Connection, items: Sequence[StoredItem], old: Iterable[int]) -> None:
    def row(stored: StoredItem) -> tuple[Any, ...]:
        *origin, heard = stored.account
        plays = heard.plays, np.array(heard.times, "<i8").tobytes()
        said = heard.counter, heard.last_counted, heard.is_loved, heard.stars
        return stored.item_id, stored.folder, *stored.item, *origin, *plays, *said

    delete_rows(connection, old, history.c.item_id)
    in_order = sorted(items, key=lambda stored: stored.item_id)
    insert_rows(connection, history, _COLUMNS.split(", "), map(row, in_order))


def read_waiting(connection: Connection) -> list[tuple[int, str, Item]]:
    """List the id, folder and names of each item that has no track, or one that is missing."""
    sql = f"""SELECT item_id, folder, {_NAMES} FROM history_items
        WHERE track_id IS NULL OR track_id IN (
            SELECT track_id FROM track_rows t JOIN files f ON f.file_id = t.file_id
            WHERE f.is_missing OR t.is_dropped)"""
    return [(item_id, folder, Item(*names)) for item_id, folder, *names in fetch(connection, sql)]


def attach(connection: Connection, track_ids: Mapping[int, int]) -> None:
    """Give some items, by their ids, a track each."""
    update_rows(connection, history, {"item_id": [*track_ids], "track_id": [*track_ids.values()]})


def read_accounts(connection: Connection, track_id: int | None = None) -> dict[int, list[Account]]:
    """Return what is said of one track, or of each."""
    chosen = "IS NOT NULL" if track_id is None else f"= {track_id:d}"
    sql = f"""SELECT track_id, source, batch, precision_s, {_HEARD}
        FROM history_items WHERE track_id {chosen}"""
    accounts = defaultdict(list)
    for owner, source, batch, precision_s, *heard in fetch(connection, sql):
        accounts[owner].append(Account(source, batch, precision_s, _heard(*heard)))
    return accounts


def write_tallies(
    connection: Connection, by_track: Mapping[int, Tally], track_id: int | None = None
) -> None:
    """Replace the tally of one track, or all of them."""

    def written(time: int | None) -> str | None:
        return f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d %H:%M:%S.%f}{zone}" if time else None

    zone = "" if connection.dialect.name == "sqlite" else "+00"
    chosen = () if track_id is None else (tallies.c.track_id == track_id,)
    connection.execute(delete(tallies).where(*chosen))
    rows = (
        (owner, tally.play_count, written(tally.last_played), tally.is_loved, tally.stars)
        for owner, tally in sorted(by_track.items())
        if any(tally)
    )
    insert_rows(connection, tallies, tallies.c.keys(), rows)
    mark_changed(connection)


def clear(connection: Connection) -> None:
    for table in (history, tallies):
        connection.execute(delete(table))
    mark_changed(connection)
