"""Listeners' ratings."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

from sqlalchemy import Connection, delete, select

from collection.store.bulk import delete_rows, insert_rows
from collection.store.schema.tables import ratings
from collection.store.tastes import mark_changed

TAGS, PAGES = "(tags)", "(pages)"  # The raters of the stars that are given there.
_COLUMNS = ("rater", "trial", "file", "value", "track_id")


@dataclass(frozen=True)
class StoredRating:
    rater: str
    trial: str  # Empty but for a best-worst choice.
    file: str  # As it was written.
    value: float
    track_id: int | None


def read_ratings(connection: Connection) -> list[StoredRating]:
    query = select(*ratings.c[_COLUMNS]).order_by(ratings.c.rating_id)
    return [StoredRating(*row) for row in connection.execute(query)]


def write_ratings(connection: Connection, new: Sequence[StoredRating]) -> None:
    """Store ratings in place of what their raters had said of the same recordings."""
    said = {(r.rater, r.trial, item) for r in new for item in (r.file, r.track_id)}
    outdated = [
        row.rating_id
        for row in connection.execute(select(ratings))
        if (row.rater, row.trial, row.track_id or row.file) in said
    ]
    delete_rows(connection, outdated, ratings.c.rating_id)
    add_ratings(connection, new)


def add_ratings(connection: Connection, new: Sequence[StoredRating]) -> None:
    insert_rows(connection, ratings, _COLUMNS, map(astuple, new))
    mark_changed(connection)


def drop_stars(connection: Connection, rater: str, track_id: int) -> None:
    connection.execute(delete(ratings).filter_by(rater=rater, trial="", track_id=track_id))
    mark_changed(connection)
