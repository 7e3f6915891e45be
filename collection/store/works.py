"""Pieces, their performances, and the alignments between them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray
from sqlalchemy import Connection, delete, exists, select, update

from collection.store import settings
from collection.store.bulk import add_row, among, delete_rows, insert_rows
from collection.store.schema import blobs
from collection.store.schema.tables import compared, instants, matches, performances, tracks, works


@dataclass(frozen=True)
class Work:
    work_id: int
    name: str
    is_aligned: bool
    track_ids: list[int]  # The reference first.


@dataclass(frozen=True)
class Aligned:
    track_id: int
    individuality: float | None
    aligned_share: float
    is_most_typical: bool
    frames: NDArray[Any]  # NaN where it is not aligned.


def read_uncompared(connection: Connection) -> list[int]:
    """List the analysed tracks that have not been compared with the others yet."""
    is_compared = exists().where(compared.c.track_id == tracks.c.track_id)
    query = select(tracks.c.track_id).where(tracks.c.analysed_at.is_not(None), ~is_compared)
    return list(connection.scalars(query.order_by(tracks.c.track_id)))


def has_unaligned(connection: Connection) -> bool:
    return bool(connection.scalar(select(exists().where(~works.c.is_aligned))))


def add_matches(
    connection: Connection, track_ids: Sequence[int], pairs: Sequence[tuple[int, int]]
) -> None:
    """Note that these tracks have been compared, and what they matched."""
    insert_rows(connection, compared, ["track_id"], ((track_id,) for track_id in track_ids))
    stored = select(matches).where(matches.c.track_id.in_({first for first, _ in pairs}))
    new = set(pairs) - {(first, second) for first, second in connection.execute(stored)}
    insert_rows(connection, matches, ("track_id", "other_id"), sorted(new))
    if pairs:
        settings.mark_stale(connection)


def statements_to_compare_again(replaced: Sequence[int], sung: Sequence[int]) -> list[str]:
    """Return SQL that makes tracks due for comparison again.

    Those whose chords were `replaced` also lose their matches and relations, and their works'
    alignments.
    """
    return [
        f"DELETE FROM compared WHERE track_id {among([*replaced, *sung])}",
        *(
            f"DELETE FROM {table} WHERE {column.name} {among(replaced)}"
            for table in ("matches", "relations")
            for column in matches.c
        ),
        f"""UPDATE work_rows SET is_aligned = false
        WHERE work_id IN (SELECT work_id FROM performances WHERE track_id {among(replaced)})""",
    ]


def read_matches(connection: Connection) -> list[tuple[int, int]]:
    return [(first, second) for first, second in connection.execute(select(matches))]


def read_works(connection: Connection, work_id: int | None = None) -> list[Work]:
    chosen = {} if work_id is None else {"work_id": work_id}
    query = select(*performances.c["work_id", "track_id"]).filter_by(**chosen)
    held = defaultdict(list)
    query = query.order_by(performances.c.is_reference.desc(), performances.c.track_id)
    for holder, track_id in connection.execute(query):
        held[holder].append(track_id)
    rows = connection.execute(select(works).filter_by(**chosen).order_by(works.c.work_id))
    # Forgetting a track takes its row away, which must count as a change.
    return [
        Work(i, name, is_aligned and count == len(held[i]), held[i])
        for i, name, count, is_aligned in rows
    ]


def write_work(
    connection: Connection, work_id: int | None, name: str, track_ids: list[int]
) -> None:
    """Add a work, or give one other performances. It is then due to be aligned."""
    values = {"name": name, "track_count": len(track_ids), "is_aligned": False}
    if work_id is None:
        work_id = add_row(connection, works, **values)
    else:
        connection.execute(update(works).filter_by(work_id=work_id).values(values))
        for table in (performances, instants):
            connection.execute(delete(table).filter_by(work_id=work_id))
    rows = ((work_id, track_id, track_id == track_ids[0]) for track_id in track_ids)
    insert_rows(connection, performances, ("work_id", "track_id", "is_reference"), rows)


def rename_work(connection: Connection, work_id: int, name: str) -> None:
    connection.execute(update(works).filter_by(work_id=work_id).values(name=name))


def write_rank_sums(connection: Connection, rows: Iterable[Mapping[str, float]]) -> None:
    """Store the singers' sums of places within their works."""
    for row in rows:
        connection.execute(update(performances).filter_by(track_id=row["track_id"]).values(row))


def drop_works(connection: Connection, work_ids: Sequence[int]) -> None:
    delete_rows(connection, work_ids, works.c.work_id)


def write_alignment(
    connection: Connection, work_id: int, aligned: Sequence[Aligned], rows: Iterable[Sequence[Any]]
) -> None:
    """Store a work's warping paths. `rows` hold the columns of `work_timing` after the id."""
    for performance in aligned:
        values = vars(performance) | {"frames": blobs.pack(performance.frames)}
        this = update(performances).filter_by(work_id=work_id, track_id=performance.track_id)
        connection.execute(this.values(values))
    connection.execute(delete(instants).filter_by(work_id=work_id))
    insert_rows(connection, instants, instants.c.keys(), ((work_id, *row) for row in rows))
    connection.execute(update(works).filter_by(work_id=work_id).values(is_aligned=True))


def read_frames(connection: Connection, work_id: int) -> dict[int, NDArray[Any]]:
    query = select(*performances.c["track_id", "frames"]).filter_by(work_id=work_id)
    return {i: blobs.unpack(blob) for i, blob in connection.execute(query) if blob is not None}
