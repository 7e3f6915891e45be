"""Stores each track's descriptors, and finds the tracks that lack some."""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, Table, bindparam, or_, select, update

from collection.families import FAMILIES
from collection.paths import readable
from collection.store import settings, works
from collection.store.bulk import among, batches, delete_rows, execute_together, insert_together
from collection.store.descriptors import IS_ANALYSED, IS_PRESENT
from collection.store.schema import blobs
from collection.store.schema.family_tables import SCALAR_TABLES, VECTOR_TABLES
from collection.store.schema.tables import files, points, scores, segments, tag_rows, tracks

_FEW_FILES = 1000

Described = Mapping[str, Mapping[str, Any]]  # By family, then by name. A vector may be packed.


@dataclass(frozen=True, slots=True)
class Outstanding:
    """A track that lacks some families, or has them in an older version."""

    track_id: int
    file_id: int
    path: str
    start_s: float
    end_s: float | None
    is_identified: bool
    has_failed: bool
    is_vocal: bool
    families: tuple[str, ...]


def read_outstanding(
    connection: Connection, paths: Set[str], *, retry_failed: bool
) -> list[Outstanding]:
    """List the tracks of these files that are due."""
    is_outdated: dict[str, ColumnElement[bool]] = {
        name: table.c.version.is_distinct_from(FAMILIES[name].version)
        for name, table in SCALAR_TABLES.items()
    }
    is_outdated["singing"] |= SCALAR_TABLES["singing"].c.is_declared_voice != files.c.is_vocal
    joined = tracks.join(files)
    for table in SCALAR_TABLES.values():
        joined = joined.outerjoin(table, table.c.track_id == tracks.c.track_id)
    of_file = files.c["raw_path", "audio_key", "failure_reason", "is_vocal"]
    query = select(*tracks.c["track_id", "file_id", "start_s", "end_s"], *of_file)
    query = query.add_columns(*is_outdated.values()).select_from(joined)
    query = query.where(IS_PRESENT, or_(*is_outdated.values())).order_by(tracks.c.track_id)
    if not retry_failed:
        query = query.where(files.c.failure_reason.is_(None) | files.c.is_failure_passing)
    if len(paths) <= _FEW_FILES:  # They are looked up, and the rest of the library is not read.
        query = query.where(files.c.path.in_(set(map(readable, paths))))
    return [
        Outstanding(
            row.track_id,
            row.file_id,
            os.fsdecode(row.raw_path),
            row.start_s,
            row.end_s,
            is_identified=row.audio_key is not None,
            has_failed=row.failure_reason is not None,
            is_vocal=row.is_vocal,
            families=tuple(n for n, due in zip(is_outdated, row[8:], strict=True) if due),
        )
        for row in connection.execute(query)
        if os.fsdecode(row.raw_path) in paths
    ]


def write_analyses(connection: Connection, results: Mapping[int, tuple[float, Described]]) -> None:
    """Store tracks' lengths and families, with a few statements for all of them together."""
    if not results:
        return
    owners: dict[Table, list[int]] = defaultdict(list)
    rows: dict[Table, list[tuple[Any, ...]]] = defaultdict(list)
    for track_id, (_, described) in results.items():
        for table, new_rows in _rows_of(described):
            owners[table].append(track_id)
            rows[table] += [(track_id, *row) for row in new_rows]
    replaced = [i for i, (_, families) in results.items() if "outline" in families]
    voices = ((i, families.get("singing", {})) for i, (_, families) in results.items())
    sung = [i for i, voice in voices if voice.get("sung_outline") is not None]
    deletions = [f"DELETE FROM {t.name} WHERE track_id {among(ids)}" for t, ids in owners.items()]
    execute_together(connection, deletions + works.statements_to_compare_again(replaced, sung))
    insert_together(connection, rows)
    this = update(tracks).where(tracks.c.track_id == bindparam("id"))
    lengths = [{"id": i, "duration_s": duration_s} for i, (duration_s, _) in results.items()]
    connection.execute(this.values(analysed_at=datetime.now(UTC)), lengths)
    settings.mark_stale(connection)


def _rows_of(described: Described) -> Iterator[tuple[Table, list[tuple[Any, ...]]]]:
    """Yield each table whose rows for a track are replaced, and the new ones without the id."""
    yield points, []
    for name, values in described.items():
        family = FAMILIES[name]
        yield SCALAR_TABLES[name], [(family.version, *(values[key] for key in family.scalars))]
        if family.vectors:
            vectors = (values[key] for key in family.vectors)
            packed = (blobs.pack(v) if isinstance(v, np.ndarray) else v for v in vectors)
            yield VECTOR_TABLES[name], [tuple(packed)]
    if rhythm := described.get("rhythm"):  # As rows too, for SQL to read.
        columns = (_listed(rhythm[name]) for name in ("rhythm_segments", "segment_perceptual_bpm"))
        pairs = zip(*columns, strict=True)
        rows = [(*s[:3], "triple" if s[3] == 3 else "duple", felt or None) for s, felt in pairs]
        yield segments, rows


def _listed(vector: NDArray[Any] | bytes | None) -> list[Any]:
    if vector is None:
        return []
    return list((blobs.unpack(vector) if isinstance(vector, bytes) else vector).tolist())


def clear_analyses(connection: Connection, track_ids: Sequence[int]) -> None:
    holders = (*SCALAR_TABLES.values(), *VECTOR_TABLES.values(), segments, tag_rows, scores, points)
    delete_rows(connection, track_ids, *(table.c.track_id for table in holders))
    for batch in batches(track_ids):
        chosen = tracks.c.track_id.in_(batch)
        connection.execute(update(tracks).where(chosen).values(analysed_at=None, duration_s=None))
        settings.mark_stale(connection)


def has_analysed(connection: Connection) -> bool:
    """Tell whether any track is analysed and still there."""
    query = select(tracks.c.track_id).join(files).where(IS_PRESENT, IS_ANALYSED)
    return connection.scalar(query.limit(1)) is not None
