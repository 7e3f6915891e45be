"""Stores what an import brings, and adds the history up for each track."""

from collections.abc import Callable

from sqlalchemy import Connection

from collection.pipeline.history.matching import Matcher
from collection.results import Progress
from collection.store import history
from collection.store.history import StoredItem
from collection.taste.history import BY_HAND, Account, Export, Heard, merged, tally

STAGE = "Matching the history"
_REPORTED_ITEMS = 5000


def add_export(
    connection: Connection, export: Export, on_progress: Callable[[Progress], None]
) -> list[tuple[StoredItem, Heard]]:
    """Join an import to the history. Returns each item as stored, with what this import said."""
    origin = export.source, history.next_batch(connection), export.precision_s
    items = [
        StoredItem.of(item, _start_of(item.file, export), Account(*origin, heard))
        for item, heard in export.items.items()
    ]
    known = history.read_items(connection, (stored.item_id for stored in items))
    if export.source != BY_HAND:  # An empty item matters only where it takes something back.
        items = [s for s in items if s.item_id in known or not s.account.heard.is_empty]
    matcher = Matcher(connection) if any(s.item.track_id is None for s in items) else None
    said = []
    for number, stored in enumerate(items, 1):
        if not number % _REPORTED_ITEMS:
            on_progress(Progress(STAGE, number, len(items)))
        track_id, old = known.get(stored.item_id) or (None, Heard())
        if matcher and stored.item.track_id is None:
            track_id = matcher.find(stored.item, stored.folder) or track_id
            stored.item = stored.item._replace(track_id=track_id)
        said.append(merged(Heard(), stored.account.heard, export.precision_s))
        stored.account = Account(*origin, merged(old, said[-1], export.precision_s))
    history.replace_items(connection, items, known)
    return list(zip(items, said, strict=True))


def _start_of(file: str, export: Export) -> str:
    is_relative = file and not (file.startswith(("/", "\\", "~", "file:")) or file[1:2] == ":")
    return export.folder if is_relative else ""


def match_waiting(connection: Connection) -> None:
    """Give the items that wait any track that has come since."""
    if waiting := history.read_waiting(connection):
        matcher = Matcher(connection)
        found = ((item_id, matcher.find(item, folder)) for item_id, folder, item in waiting)
        if track_ids := {item_id: track_id for item_id, track_id in found if track_id}:
            history.attach(connection, track_ids)
            add_up(connection)


def add_up(connection: Connection, track_id: int | None = None) -> None:
    """Tally one track again, or all of them."""
    accounts = history.read_accounts(connection, track_id)
    history.write_tallies(connection, {i: tally(said) for i, said in accounts.items()}, track_id)
