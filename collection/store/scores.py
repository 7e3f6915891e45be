"""Scores and copies."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from sqlalchemy import Connection, bindparam, delete, exists, func, select, sql, update

from collection.ability.terms import WEIGHTS
from collection.grouping.versions.kinds import Relation
from collection.store import settings
from collection.store.bulk import delete_rows, fetch, insert_rows
from collection.store.descriptors import IS_ANALYSED, IS_PRESENT
from collection.store.relations import read_relations
from collection.store.schema.tables import copies, files, scores, tracks
from collection.versions import stored_version

if TYPE_CHECKING:
    from collection.ability.score import Scores

Link = Literal["duplicate_of", "version_of"]

ABILITY_COLUMNS = (
    *("ability", "timing", "intonation", "technique", "dynamics"),
    *("ability_confidence", "ability_note", "is_machine_timed"),
    *("singing", "singing_confidence", "singing_note"),
)
_PLAYING = sql.table("playing_scalars", sql.column("track_id"), sql.column("version"))
_IS_BEHIND = _PLAYING.c.version != stored_version("playing")


def read_unscored(connection: Connection) -> list[int]:
    """List the analysed tracks that have no scores, because their audio is new."""
    is_scored = exists().where(scores.c.track_id == tracks.c.track_id)
    return list(connection.scalars(select(tracks.c.track_id).where(IS_ANALYSED, ~is_scored)))


def write_scores(connection: Connection, scored: Mapping[int, "Scores"]) -> None:
    connection.execute(delete(scores).where(scores.c.track_id.in_(scored)))
    names = [name for name in scores.c.keys()[1:] if name not in ("duplicate_of", "version_of")]
    rows = ((i, *(getattr(result, name) for name in names)) for i, result in scored.items())
    insert_rows(connection, scores, ["track_id", *names], rows)


def read_abilities(connection: Connection, track_ids: Sequence[int]) -> dict[int, dict[str, Any]]:
    """Return the stored ABILITY_COLUMNS of those tracks that have any."""
    query = select(*scores.c["track_id", *ABILITY_COLUMNS]).where(scores.c.track_id.in_(track_ids))
    rows = connection.execute(query)
    return {row[0]: dict(zip(ABILITY_COLUMNS, row[1:], strict=True)) for row in rows}


def read_behind(connection: Connection, track_ids: Sequence[int]) -> list[int]:
    """List those of the tracks whose playing was measured by an earlier release."""
    query = select(_PLAYING.c.track_id).where(_IS_BEHIND, _PLAYING.c.track_id.in_(track_ids))
    return list(connection.scalars(query))


def count_behind(connection: Connection) -> tuple[int, int]:
    """Count the readable tracks whose playing an earlier release measured, and all of them."""
    query = (
        select(func.count(), func.count().filter(_IS_BEHIND))
        .select_from(tracks.join(files).join(_PLAYING, _PLAYING.c.track_id == tracks.c.track_id))
        .where(IS_PRESENT, files.c.failure_reason.is_(None))
    )
    count, behind = connection.execute(query).one()
    return behind, count


def write_links(connection: Connection, column: Link, links: Mapping[int, int]) -> None:
    """Make these the only lesser copies, each with its best one; or the only versions."""
    changed = {i for i, _ in read_links(connection, column).items() ^ links.items()}
    if rows := [{"id": i, column: links.get(i)} for i in changed]:
        connection.execute(update(scores).where(scores.c.track_id == bindparam("id")), rows)


def read_links(connection: Connection, column: Link) -> dict[int, int]:
    """Return the best copy of each lesser one, or the source of each version."""
    query = select(*scores.c["track_id", column]).where(scores.c[column].is_not(None))
    return dict(fetch(connection, query))


def read_calibration(connection: Connection) -> dict[str, list[float]]:
    """The weights that were fitted to the user's ratings, by score."""
    return dict(settings.get(connection, "calibration") or {})


def read_weights(connection: Connection) -> dict[str, Sequence[float]]:
    """Return each score's weights: those fitted to the user's ratings, or else the usual ones."""
    return {**WEIGHTS, **read_calibration(connection)}


def write_calibration(connection: Connection, weights: Mapping[str, Sequence[float]]) -> None:
    settings.put(connection, "calibration", weights or None)


def read_alike(connection: Connection) -> set[tuple[int, int]]:
    """Return the pairs whose fingerprints are those of copies."""
    return {(first, second) for first, second in fetch(connection, select(copies))}


def read_copies(connection: Connection) -> list[tuple[int, int]]:
    """List the pairs of copies. The fingerprints stand unless the audio has shown a difference."""
    related = read_relations(connection)
    alike = read_alike(connection)
    kept = {pair for pair in alike if related.get(pair) in (None, Relation.UNRELATED)}
    return sorted(kept | {pair for pair, name in related.items() if name == Relation.COPY})


def replace_copies(
    connection: Connection, track_ids: Sequence[int], pairs: Iterable[tuple[int, int]]
) -> None:
    """Replace the pairs that these tracks are part of."""
    delete_rows(connection, track_ids, *copies.c)
    insert_rows(connection, copies, copies.c.keys(), pairs)
