"""Finds the track that a user means."""

import os
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, and_, func, or_, select

from collection.errors import CollectionError, UnknownError
from collection.paths import PathName, absolute, readable, short_name
from collection.store.bulk import batches
from collection.store.schema.tables import albums, files, tracks
from collection.table import LARGEST_ID
from collection.text import one_line, searchable

LONGEST_UNTAGGED_ALBUM = 30
_SHOWN, _MOST_NAMESAKES = 8, 500

TrackName = int | PathName


@dataclass(frozen=True)
class Location:
    """Where a track's audio is, and what a playlist says about it."""

    track_id: int
    path: str
    start_s: float
    end_s: float | None
    duration_s: float | None
    title: str | None
    artist: str | None


def matches_words(words: str) -> ColumnElement[bool]:
    """Make the condition that every word is in the tags or the path, on `tracks` and `files`."""
    path = func.coalesce(files.c.search_path, func.lower(files.c.path))
    return _holding(words, tracks.c.search_text, path)


def _holding(words: str, *columns: ColumnElement[str]) -> ColumnElement[bool]:
    wanted = (searchable(word) or word for word in readable(words.replace("\0", " ")).split())
    return and_(True, *(or_(*(c.contains(w, autoescape=True) for c in columns)) for w in wanted))


def _spellings(text: str) -> list[str]:
    """What SQL's lower() may make of the text: on SQLite it leaves all but ASCII as it is."""
    cases = (text, text.lower(), text.upper(), text.title())
    forms = (unicodedata.normalize(form, case) for case in cases for form in ("NFC", "NFD"))
    return sorted({form.encode().lower().decode() for form in forms})


def find_track(connection: Connection, name: TrackName, *, only_by_path: bool = False) -> int:
    """The one track with this id, this path, or these words in its tags or path."""
    text = os.fspath(name) if isinstance(name, str | os.PathLike) else f"{name:d}"
    is_id = not isinstance(name, str | os.PathLike)  # NumPy's integers are no int.
    query = select(tracks.c.track_id, tracks.c.title, tracks.c.artist, files.c.path).join(files)
    query = query.order_by(files.c.is_missing, tracks.c.track_id).limit(_SHOWN + 1)
    for condition in [_at(text)] if only_by_path else _readings(connection, text, is_id=is_id):
        rows = connection.execute(query.where(condition)).all()
        if len(rows) > 1:
            rows = connection.execute(query.where(condition, ~files.c.is_missing)).all() or rows
        if len(rows) == 1:
            return int(rows[0].track_id)
        if rows:
            lines = [f'"{readable(text)}" fits several tracks. Give an id, or more words:']
            for row in rows[:_SHOWN]:
                names = filter(None, (row.artist, row.title, short_name(row.path)))
                lines.append(f"  {row.track_id}  {' - '.join(names)}")
            lines += ["  ..."] * (len(rows) > _SHOWN)
            raise CollectionError("\n".join(map(one_line, lines)))
    raise UnknownError(
        f'No track is known as "{readable(text)}". Give an id, a path or words from the tags.'
    )


def _at(path: str) -> ColumnElement[bool]:
    return files.c.path.in_({readable(absolute(path)), readable(os.path.realpath(absolute(path)))})


def _readings(connection: Connection, text: str, *, is_id: bool) -> Iterator[ColumnElement[bool]]:
    """Yield what the text may mean, the strictest meaning first."""
    is_number = text.isascii() and text.isdigit()
    if is_number and len(text) < 11 and int(text) <= LARGEST_ID:
        yield tracks.c.track_id == int(text)
    if is_id or not text.strip() or "\0" in text:
        return
    yield _at(text)
    yield func.lower(tracks.c.title).in_(_spellings(readable(text)))
    if is_number:  # A mistyped id must not find whichever path holds those digits.
        return
    yield tracks.c.track_id.in_(_titled(connection, searchable(readable(text))))
    yield _holding(text, tracks.c.search_text)
    yield matches_words(text)


def _titled(connection: Connection, plain: str) -> list[int]:
    """List some tracks whose whole title is this, once typed plainly. It opens `search_text`."""
    opens = tracks.c.search_text.startswith(plain, autoescape=True)
    rows = connection.execute(select(*tracks.c["track_id", "title"]).where(opens))
    return [i for i, title in rows if title and searchable(title) == plain][:_MOST_NAMESAKES]


def locate(connection: Connection, track_ids: Sequence[int]) -> list[Location]:
    """Find where each track's audio is, in the order given. Unknown ids are left out."""
    columns = tracks.c["start_s", "end_s", "duration_s", "title", "artist"]
    query = select(tracks.c.track_id, files.c.raw_path, *columns).join(files)
    locations = {}
    for batch in batches(i for i in track_ids if 0 <= i <= LARGEST_ID):
        for i, raw_path, *rest in connection.execute(query.where(tracks.c.track_id.in_(batch))):
            locations[i] = Location(i, os.fsdecode(raw_path), *rest)
    return [locations[track_id] for track_id in track_ids if track_id in locations]


def file_sizes(connection: Connection, track_ids: Iterable[int]) -> dict[int, int]:
    """Return the size in bytes of each track that is a whole file, as the last scan found it."""
    is_whole = and_(tracks.c.start_s == 0, tracks.c.end_s.is_(None), files.c.stamp != "")
    query = select(tracks.c.track_id, files.c.stamp).join(files).where(is_whole)
    return {
        track_id: int(stamp.partition(":")[0])
        for batch in batches(track_ids)
        for track_id, stamp in connection.execute(query.where(tracks.c.track_id.in_(batch)))
    }


def heaps(connection: Connection) -> set[int]:
    """Return the albums that, if they have no tags, are folders of singles by anyone."""
    is_large = albums.c.track_count > LONGEST_UNTAGGED_ALBUM
    return set(connection.scalars(select(albums.c.album_id).where(is_large)))
