"""What the page of an album or an artist shows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import func, select

from collection.errors import UnknownError
from collection.store.credit_rules import read_credit_rules
from collection.store.engine.database import Database
from collection.store.listings import LISTED, RANKED, neighbours_of, rows_of
from collection.store.readonly import run_select
from collection.store.schema.tables import albums, artists, credits, files, standings, tracks
from collection.store.summaries import summaries_of
from collection.table import Page, Table
from collection.text import searchable, storable

ALIKE = 6
MOST_TRACKS = 500
_DISC = func.coalesce(standings.c.disc_number, tracks.c.disc_number)


def album(database: Database, album_id: int) -> dict[str, Any]:
    if not (rows := album_rows(database, [album_id])):
        raise UnknownError(f"There is no album {album_id}.")
    order = func.coalesce(_DISC, 1), tracks.c.track_number.nulls_last(), files.c.path
    held = _tracks(database, standings.c.album_id == album_id, *order, tracks.c.start_s)
    ids = held.column("track_id")
    alike = album_rows(database, _leading(database, ids, "standings", "album_id", album_id))
    return rows[0] | summaries_of(database, [ids])[0] | {"tracks": held, "similar": alike}


def artist(database: Database, credit: str) -> dict[str, Any]:
    """A credit such as "A feat. B" leads to its first artist."""
    credit = storable(credit)
    for name in _meant(database, credit):
        is_credited = tracks.c.track_id.in_(select(credits.c.track_id).filter_by(artist=name))
        if played := _tracks(database, is_credited, standings.c.rank.nulls_last()):
            ids, counts = played.column("track_id"), Counter(played.column("album_id"))
            alike = _leading(database, ids, "credits", "artist", name)
            return {
                "artist": name,
                **next(iter(_artist_rows(database, [name])), {}),
                **summaries_of(database, [ids])[0],
                "tracks": played,
                "albums": album_rows(database, [i for i, _ in counts.most_common(24)]),
                "similar": _artist_rows(database, alike),
            }
    raise UnknownError(f'No track is credited to "{credit}".')


def _meant(database: Database, credit: str) -> Iterator[str]:
    """Yield the artists that a credit may mean, the likeliest first."""
    yield credit
    first = select(credits.c.artist).join(tracks).where(tracks.c.artist == credit)
    yield from run_select(database, first.order_by(credits.c.position), Page(1)).column("artist")
    lead = database.read(read_credit_rules).lead_artist(credit)
    known = run_select(database, select(credits.c.artist).distinct()).column("artist")
    for name in (credit, lead, *credit.split("/")):
        yield from sorted(artist for artist in known if searchable(artist) == searchable(name))


def album_rows(database: Database, album_ids: Sequence[int]) -> list[dict[str, Any]]:
    """Return the albums' rows in the order given."""
    shown = select(*(column for column in albums.c if column.name not in ("family", "spare_count")))
    rows = run_select(database, shown.where(albums.c.album_id.in_(album_ids or [0])))
    return sorted(rows, key=lambda row: album_ids.index(row["album_id"]))


def _artist_rows(database: Database, names: Sequence[str]) -> list[dict[str, Any]]:
    rows = run_select(database, select(artists).where(artists.c.artist.in_(names or [""])))
    return sorted(rows, key=lambda row: names.index(row["artist"]))


def _tracks(database: Database, chosen: Any, *order: Any) -> Table:
    query = select(standings.c.rank, *LISTED, _DISC.label("disc_number"), tracks.c.track_number)
    query = query.select_from(RANKED).where(chosen, ~standings.c.is_spare).order_by(*order)
    return run_select(database, query, Page(MOST_TRACKS))


def _leading(database: Database, ids: list[int], table: str, column: str, but: object) -> list[Any]:
    """Return the albums or artists that the neighbours of some tracks most often belong to."""
    near = Counter(neighbours_of(database, ids))
    votes: Counter[Any] = Counter()
    for row in rows_of(database, table, column, near):
        votes[row[column]] += near[row["track_id"]]
    return [value for value, _ in votes.most_common() if value not in (but, None)][:ALIKE]
