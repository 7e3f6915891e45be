"""Writes the library's playlists into a folder."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

import collection
from collection.errors import CollectionError
from collection.exchange.export_folder import write_folder
from collection.exchange.m3u import Addressing, as_m3u
from collection.exchange.rekordbox import as_rekordbox
from collection.library.playlists.m3u import item_of
from collection.library.playlists.selection import Playlist
from collection.paths import mapped
from collection.store.engine.database import Database
from collection.store.listings import rows_of
from collection.store.lookup import Location, locate
from collection.table import Table
from collection.text import counted

_FOR_DJS = "path, title, artist, album, genre, year, record_label, duration_s, user_rating"

log = logging.getLogger(__name__)


def export(
    database: Database,
    playlists: Sequence[Playlist],
    folder: str,
    form: str,
    addressing: Addressing,
) -> Table:
    with database.reading() as connection:
        ids = sorted({track_id for own in playlists for track_id in own.track_ids})
        located = {track.track_id: track for track in locate(connection, ids)}
    if form == "m3u":
        if addressing == Addressing():
            addressing = replace(addressing, relative_to=folder)
        texts, about = {}, {f"{own.key}.m3u": (own.name, len(own.track_ids)) for own in playlists}
        for name, own in zip(about, playlists, strict=True):
            items = (item_of(located[i]) for i in own.track_ids if i in located)
            texts[name] = as_m3u(items, addressing, own.name)
    elif form == "rekordbox" and addressing.relative_to is None:
        texts = {"rekordbox.xml": _for_rekordbox(database, playlists, located, addressing)}
        about = {"rekordbox.xml": (counted(len(playlists), "playlist"), len(ids))}
    else:
        raise CollectionError("The format is m3u, or rekordbox, which takes no relative paths.")
    outcomes = write_folder(folder, texts, form)
    rows = ((name, *about.get(name, (None, None)), own) for name, own in outcomes.items())
    return Table(("file", "name", "track_count", "outcome"), tuple(rows))


def _for_rekordbox(
    database: Database,
    playlists: Sequence[Playlist],
    located: Mapping[int, Location],
    addressing: Addressing,
) -> str:
    whole = {i: own for i, own in located.items() if not (own.start_s or own.end_s)}
    if left := len(located) - len(whole):
        log.warning(
            "Rekordbox cannot play a part of a file: %s left out.", counted(left, "cue track")
        )
    columns = "tempo_bpm, grid_bpm, first_beat_s, metre, musical_key"
    measured = {row["track_id"]: row for row in rows_of(database, "track_features", columns, whole)}
    tracks = (
        row | measured[i] | {"location": mapped(whole[i].path, addressing.path_map)}
        for row in rows_of(database, "tracks", _FOR_DJS, measured)
        if (i := row["track_id"])
    )
    nested = ((own.folders, own.short_name or own.name, own.track_ids) for own in playlists)
    return as_rekordbox(
        sorted(tracks, key=lambda row: row["track_id"]), nested, collection.__version__
    )
