"""Which files the library holds, and which tracks each file holds."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, NamedTuple

from sqlalchemy import Connection, Row, delete, exists, insert, literal, select, update

from collection.audio.decoding.damage import Damage
from collection.errors import Failure
from collection.paths import is_within, readable
from collection.store import settings
from collection.store.bulk import add_row, batches, fetch, insert_rows
from collection.store.schema.tables import crawl_failures, files, history, ratings, tracks
from collection.text import searchable

if TYPE_CHECKING:
    from collection.audio.identity import Identity, Part

NO_FAILURE = {"failure_stage": None, "failure_reason": None, "is_failure_passing": False}
_OF_THE_HEADER = (Damage.CUT_OFF, Damage.WRONG_LENGTH)
_NO_DAMAGE = {"damage": None, "damage_note": None}


class KnownFile(NamedTuple):
    file_id: int
    path: str
    stamp: str  # Changes whenever the file or its cue sheet may have.
    audio_key: str | None  # None until the file has been read.
    is_missing: bool


def read_files(connection: Connection) -> list[KnownFile]:
    sql = "SELECT file_id, raw_path, stamp, audio_key, is_missing FROM files ORDER BY file_id"
    rows = fetch(connection, sql)
    return [KnownFile(r[0], os.fsdecode(r[1]), r[2], r[3], bool(r[4])) for r in rows]


def count_by_status(connection: Connection) -> tuple[dict[str, int], float]:
    """Count the tracks of each status, and the seconds of those that are there, in one pass."""
    states = ("ok", "pending", "failed", "missing")
    sql = """
        SELECT count(*) FILTER (WHERE is_there AND is_analysed),
            count(*) FILTER (WHERE is_there AND NOT is_analysed AND NOT has_failed),
            count(*) FILTER (WHERE is_there AND NOT is_analysed AND has_failed),
            count(*) FILTER (WHERE NOT is_there), sum(duration_s) FILTER (WHERE is_there)
        FROM (SELECT NOT (f.is_missing OR t.is_dropped) AS is_there, t.duration_s,
                t.analysed_at IS NOT NULL AS is_analysed, f.failure_reason IS NOT NULL AS has_failed
            FROM track_rows t JOIN files f ON f.file_id = t.file_id) AS listed"""
    *counts, duration_s = fetch(connection, sql)[0]
    return dict(zip(states, counts, strict=True)), duration_s or 0.0


def _files_within(connection: Connection, folder: str) -> list[int]:
    """List the ids of a folder's files, the missing ones included."""
    start = os.fsencode(folder.rstrip(os.sep))
    query = select(*files.c["file_id", "raw_path"])
    rows = connection.execute(query.where(files.c.raw_path.between(start, start + b"\xff")))
    return [file_id for file_id, raw_path in rows if is_within(os.fsdecode(raw_path), folder)]


def _place(path: str, stamp: str) -> dict[str, Any]:
    shown = readable(path)
    is_plain = shown.isascii() and searchable(shown) == shown.lower()
    forms = {"raw_path": os.fsencode(path), "path": shown, "stamp": stamp}
    return forms | {"search_path": None if is_plain else searchable(shown)}


def add_files(connection: Connection, stamps: Iterable[tuple[str, str]]) -> None:
    """Add unread files, given as (path, stamp), each with one pending track."""
    rows = (tuple(_place(path, stamp).values()) for path, stamp in stamps)
    insert_rows(connection, files, list(_place("", "")), rows)
    has_track = exists().where(tracks.c.file_id == files.c.file_id)
    unread = select(files.c.file_id, literal(0), literal(0.0)).order_by(files.c.file_id)
    unread = unread.where(files.c.audio_key.is_(None), ~has_track)
    connection.execute(insert(tracks).from_select(["file_id", "part", "start_s"], unread))


def add_file(connection: Connection, path: str, stamp: str) -> int:
    """Add a file whose tracks `set_identity` is about to give."""
    return add_row(connection, files, **_place(path, stamp))


def add_placeholder(connection: Connection, file_id: int) -> None:
    """Give a file that cannot be read the one track that shows it as failed."""
    connection.execute(insert(tracks).values(file_id=file_id, part=0, start_s=0.0))


def drop_file(connection: Connection, file_id: int) -> None:
    connection.execute(delete(files).where(files.c.file_id == file_id))


def place_file(connection: Connection, file_id: int, path: str, stamp: str) -> None:
    """Record where a known file is now, and clear any failure so that it is tried again."""
    _update_file(connection, file_id, **_place(path, stamp), **NO_FAILURE, is_missing=False)
    settings.mark_retagged(connection, file_id)


def set_missing(connection: Connection, file_ids: Sequence[int], is_missing: bool) -> None:
    for batch in batches(file_ids):
        chosen = files.c.file_id.in_(batch)
        connection.execute(update(files).where(chosen).values(is_missing=is_missing))
        settings.mark_stale(connection)


def set_identity(connection: Connection, file_id: int, identity: "Identity") -> list[int]:
    """Store a file's key, format and tags. Returns the tracks whose audio is now other audio."""
    this = files.c.file_id == file_id
    key, damage = connection.execute(select(*files.c["audio_key", "damage"]).where(this)).one()
    # A mended header leaves the key as it was, and only decoding shows whether it is right now.
    is_same_audio = key == identity.audio_key and damage not in _OF_THE_HEADER
    stream = asdict(identity.stream)
    del stream["duration_s"]  # Headers lie, so the length is measured while decoding.
    stream["warning"] = "; ".join(identity.warnings) or None
    if is_same_audio:  # What the decoder measured still holds.
        del stream["bit_rate"]
    else:
        stream |= _NO_DAMAGE
    connection.execute(update(files).where(this).values(audio_key=identity.audio_key, **stream))

    in_file = tracks.c.file_id == file_id
    known = connection.execute(select(tracks).where(in_file).order_by(tracks.c.part)).all()
    if any(row.analysed_at for row in known):
        settings.mark_retagged(connection, file_id)
    paired, unlisted = _pair(identity.parts, known)
    if len(known) + len(identity.parts) > 2:  # Frees the numbers, which are unique in a file.
        connection.execute(update(tracks).where(in_file).values(part=-1 - tracks.c.part))
    outdated = []
    for index, part in enumerate(identity.parts):
        values, old = _track_values(part) | {"part": index}, paired.get(index)
        if old is None:
            connection.execute(insert(tracks).values(file_id=file_id, **values))
            continue
        connection.execute(update(tracks).where(tracks.c.track_id == old.track_id).values(values))
        is_same_range = (old.start_s, old.end_s) == (part.start_s, part.end_s)
        if old.analysed_at is not None and not (is_same_audio and is_same_range):
            outdated.append(old.track_id)
    for index, old in enumerate(unlisted, len(identity.parts)):
        this = tracks.c.track_id == old.track_id
        if old.search_text is None:  # Only the placeholder of an unread file.
            connection.execute(delete(tracks).where(this))
        else:
            connection.execute(update(tracks).where(this).values(part=index, is_dropped=True))
            if not is_same_audio:
                outdated.append(old.track_id)
    return outdated


def _pair(
    parts: Sequence["Part"], known: Sequence[Row[Any]]
) -> tuple[dict[int, Row[Any]], list[Row[Any]]]:
    """The known track of each part that has one, and the tracks left over.

    An edited cue sheet may add, drop, shift or rename entries, and ids must stay with their music.
    """
    paired, left = {}, list(known)
    for clue in ("start_s", "title", "part"):
        for index, part in enumerate(parts):
            wanted = {"start_s": part.start_s, "title": part.tags.title, "part": index}[clue]
            if index in paired or wanted is None:
                continue
            if fitting := [row for row in left if getattr(row, clue) == wanted]:
                paired[index] = fitting[0]
                left.remove(fitting[0])
    return paired, left


def _track_values(part: "Part") -> dict[str, object]:
    tags = part.tags
    words = (tags.title, tags.artist, tags.album, tags.album_artist, tags.composer, tags.work)
    return asdict(tags) | {
        "start_s": part.start_s,
        "end_s": part.end_s,
        "is_dropped": False,
        "search_text": searchable(" ".join(filter(None, words))),
    }


def unset_identity(connection: Connection, file_id: int) -> list[int]:
    """Note that a file's audio is not what was analysed. Returns its tracks."""
    _update_file(connection, file_id, audio_key=None)
    return list(connection.scalars(select(tracks.c.track_id).where(tracks.c.file_id == file_id)))


def set_decoded(connection: Connection, file_id: int, bit_rate: int) -> None:
    """Store the bit rate of a file that was decoded in full, and drop its earlier damage."""
    _update_file(connection, file_id, bit_rate=bit_rate, **_NO_DAMAGE)


def add_damage(connection: Connection, file_id: int, damage: Mapping[Damage, str]) -> None:
    """Add to what the file's other tracks have shown. The gravest reason stands for them all."""
    query = select(*files.c["damage", "damage_note"]).filter_by(file_id=file_id)
    known, note = connection.execute(query).one()
    gravest = next(reason for reason in Damage if reason in damage or reason == known)
    notes = dict.fromkeys([*(note.split("; ") if note else ()), *damage.values()])
    _update_file(connection, file_id, damage=gravest.value, damage_note="; ".join(notes))


def _update_file(connection: Connection, file_id: int, **values: object) -> None:
    connection.execute(update(files).filter_by(file_id=file_id).values(values))


def set_failure(connection: Connection, file_id: int, failure: Failure) -> None:
    reason = failure.reason.encode("utf-8", "backslashreplace").decode().replace("\0", "")
    cause = {"failure_stage": failure.stage, "failure_reason": reason}
    _update_file(connection, file_id, **cause, is_failure_passing=failure.is_passing)


def clear_failure(connection: Connection, file_id: int) -> None:
    _update_file(connection, file_id, **NO_FAILURE)


def set_crawl_failures(
    connection: Connection, folders: Sequence[str], reasons: Iterable[tuple[str, str]]
) -> None:
    """Replace what could not be listed within `folders`."""
    for row in connection.execute(select(crawl_failures)).all():
        if any(is_within(row.path, readable(folder)) for folder in folders):
            this = crawl_failures.c.failure_id == row.failure_id
            connection.execute(delete(crawl_failures).where(this))
    rows = ((readable(path), reason) for path, reason in reasons)
    insert_rows(connection, crawl_failures, ("path", "reason"), rows)


def declare_vocals(connection: Connection, folders: Sequence[str]) -> None:
    """Mark the files in these folders, and no others, as solo singing."""
    query = select(*files.c["file_id", "raw_path", "is_vocal"])
    changed = [
        row.file_id
        for row in connection.execute(query if folders else query.where(files.c.is_vocal))
        if row.is_vocal != any(is_within(os.fsdecode(row.raw_path), f) for f in folders)
    ]
    for batch in batches(changed):
        chosen = files.c.file_id.in_(batch)
        connection.execute(update(files).where(chosen).values(is_vocal=~files.c.is_vocal))


def forget(connection: Connection, folder: str | None) -> int:
    """Delete every track in a folder, or else those that are missing. Returns how many."""
    missing = select(files.c.file_id).where(files.c.is_missing)
    gone = _files_within(connection, folder) if folder else list(connection.scalars(missing))
    count = 0 if folder else connection.execute(delete(tracks).where(tracks.c.is_dropped)).rowcount
    for batch in batches(gone):
        count += connection.execute(delete(tracks).where(tracks.c.file_id.in_(batch))).rowcount
        connection.execute(delete(files).where(files.c.file_id.in_(batch)))
    for kept in (ratings, history):  # What the user gave outlives its track.
        is_dangling = ~exists().where(tracks.c.track_id == kept.c.track_id)
        is_set = kept.c.track_id.is_not(None)
        connection.execute(update(kept).where(is_set, is_dangling).values(track_id=None))
    set_crawl_failures(connection, [folder] if folder else [], [])
    settings.mark_stale(connection)
    return count
