"""The automatic tags: among a track's descriptors, as rows for SQL, and in blocks for `find`."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, bindparam, column, delete, table, update

from collection.features.arrays import IntArray
from collection.features.learned import vocabulary
from collection.store.bulk import among, delete_rows, fetch, insert_rows
from collection.store.schema import blobs
from collection.store.schema.tables import tag_blocks, tag_rows
from collection.tagging.qualities import QUALITIES

if TYPE_CHECKING:
    from collection.tagging.tags import Tags

BLOCK = 1024  # Tracks whose ids give one quotient share a block.
Qualities = NDArray[np.int8]


def write_tags(connection: Connection, due: Sequence[int], tagged: Mapping[int, "Tags"]) -> None:
    """Replace the tags of the tracks that are due. One that is not among `tagged` has none."""
    delete_rows(connection, due, tag_rows.c.track_id)
    rows = (
        (track_id, *row[1:])
        for track_id, tags in tagged.items()
        for row in vocabulary.tag_rows(tags.likeliest_style, tags.tag_scores.tolist())
    )
    insert_rows(connection, tag_rows, tag_rows.c.keys(), rows)
    scalars = [{"id": i, **vars(tags)} for i, tags in tagged.items()]
    vectors = [{"id": v["id"], "tag_scores": blobs.pack(v.pop("tag_scores"))} for v in scalars]
    _update(connection, "learned_scalars", scalars)
    _update(connection, "learned_vectors", vectors)


def _update(connection: Connection, name: str, rows: Sequence[dict[str, Any]]) -> None:
    if rows:
        holder = table(name, column("track_id"), *(column(key) for key in rows[0] if key != "id"))
        connection.execute(update(holder).where(holder.c.track_id == bindparam("id")), rows)


def read_qualities(
    connection: Connection, blocks: Sequence[int] | None = None
) -> tuple[IntArray, Qualities]:
    """Return ids in rising order, and a row of QUALITIES for each. Some may be forgotten."""
    chosen = "" if blocks is None else f"WHERE block {among(blocks)}"
    rows = fetch(connection, f"SELECT track_ids, log_odds FROM tag_blocks {chosen} ORDER BY block")
    ids, log_odds = (b"".join(row[place] for row in rows) for place in (0, 1))
    qualities = np.frombuffer(log_odds, np.int8).reshape(-1, len(QUALITIES))
    return np.frombuffer(ids, "<i4").astype(np.int64), qualities


def write_qualities(
    connection: Connection, due: Sequence[int], ids: IntArray, qualities: Qualities
) -> None:
    """Replace the rows of the tracks that are due with these, which may be fewer."""
    blocks = sorted({track_id // BLOCK for track_id in due})
    stored_ids, stored = read_qualities(connection, blocks)
    is_kept = ~np.isin(stored_ids, due)
    ids, qualities = np.append(stored_ids[is_kept], ids), np.vstack([stored[is_kept], qualities])
    order = np.argsort(ids)
    parts = ((block, order[ids[order] // BLOCK == block]) for block in blocks)
    rows = [(b, ids[held].astype("<i4").tobytes(), qualities[held].tobytes()) for b, held in parts]
    delete_rows(connection, blocks, tag_blocks.c.block)
    insert_rows(connection, tag_blocks, tag_blocks.c.keys(), rows)


def clear_qualities(connection: Connection) -> None:
    connection.execute(delete(tag_blocks))
