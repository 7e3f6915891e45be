"""Loads listeners' ratings from a file or from the tags."""

import os
from typing import Any

from sqlalchemy import Connection, select

from collection.exchange.file_names import FileNames
from collection.exchange.rating_sheets import read_ratings
from collection.exchange.text_files import parse_file
from collection.paths import PathName, absolute
from collection.pipeline.history.fitting import refresh_tastes
from collection.results import ImportSummary
from collection.store import ratings, roots
from collection.store.engine.database import Database
from collection.store.ratings import TAGS, StoredRating
from collection.store.schema.tables import files, tracks
from collection.table import Table
from collection.text import unaccented

_MISSING_FIRST = files.c.is_missing.desc(), tracks.c.track_id


def file_names(connection: Connection, listing: str) -> FileNames:
    """Index the library's tracks, to find those that the file at `listing` names."""
    query = select(tracks.c.track_id, files.c.path, *tracks.c["title", "artist", "album"])
    known: Any = connection.execute(query.join(files).order_by(*_MISSING_FIRST))
    folders = [root.path for root in roots.read_roots(connection)]
    return FileNames(known, os.path.dirname(listing), folders)


def import_ratings(database: Database, file: PathName | None) -> ImportSummary:
    given = [] if file is None else parse_file(absolute(file), read_ratings)
    query = select(*tracks.c["user_rating", "track_id"], files.c.path).join(files)
    with database.writing() as connection:
        known: list[Any] = list(connection.execute(query.order_by(*_MISSING_FIRST)))
        unmatched = []
        rows = [StoredRating(TAGS, "", path, stars, i) for stars, i, path in known if stars]
        if file is not None:
            names = file_names(connection, absolute(file))
            ids, rows = {str(row[1]): [row[1]] for row in known}, []
        for rating in given:
            about = rating.file, rating.title, rating.artist, rating.album
            fitting = ids.get(rating.file, []) if rating.is_id else names.find(*about)
            item = rating.file or f"{rating.artist} - {rating.title}"
            if len(fitting) != 1:
                reason = f"fits {len(fitting)} tracks" if fitting else "is not in the library"
                unmatched.append((rating.line, item, reason))
            rater, track_id = unaccented(rating.rater), fitting[0] if len(fitting) == 1 else None
            rows.append(StoredRating(rater, rating.trial, item, rating.value, track_id))
        ratings.write_ratings(connection, rows)
    refresh_tastes(database)
    matched = [row.track_id for row in rows if row.track_id]
    report = Table(("line", "file", "reason"), tuple(unmatched))
    return ImportSummary(len(matched), len(set(matched)), report)
