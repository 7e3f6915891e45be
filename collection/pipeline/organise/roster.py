"""The few values of every track that the library-wide stages need, kept as whole columns.

Gathering them from six tables takes seconds in a large library. So they are stored together, and
only the tracks that have changed are gathered again.
"""

import io
import json
from collections.abc import Mapping, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, delete

from collection.ability.singing.ranks import BASELINE, PROPOSED
from collection.features.arrays import BoolArray, FloatArray, IntArray
from collection.store.bulk import among, batches, fetch, fetch_integers, insert_rows
from collection.store.schema.tables import roster

SINGING = ("singing", "singing_confidence", *BASELINE, *PROPOSED)
_IF_A_GUEST = "CASE WHEN lower(title) LIKE '%feat%' OR lower(title) LIKE '%ft%' THEN title END"
_TAGS = ("artist", "artists", "title")
# A migration that goes with a change to these must empty the table.
_COLUMNS: dict[str, tuple[str, type]] = {
    "ids": ("track_id", np.int64),
    "start_s": ("start_s", float),
    "audio_key": ("substr(coalesce(audio_key, ''), 1, 16)", bytes),
    "is_music": ("is_music", bool),
    "ability": ("ability", float),
    "confidence": ("coalesce(ability_confidence, 0)", float),
    "tempo_bpm": ("tempo_bpm", float),
    "musical_key": ("musical_key", object),
    "style": ("likeliest_style", object),
    "artist": ("artist", object),
    "artists": ("artists", object),
    "title": (_IF_A_GUEST, object),
} | {name: (name, float) for name in SINGING}

Columns = dict[str, NDArray[Any]]
Texts = NDArray[np.object_]


@dataclass(frozen=True)
class Roster:
    """Every analysed track, with NaN or None for no value.

    The order depends on the audio alone, so that one library always gives one result.
    """

    ids: IntArray
    is_present: BoolArray
    is_music: BoolArray
    ability: FloatArray
    confidence: FloatArray
    tempo_bpm: FloatArray
    musical_key: Texts
    style: Texts
    artist: Texts
    artists: Texts
    title: Texts  # Only if it may name a guest.
    singing: Mapping[str, FloatArray]


def read_analysed(connection: Connection) -> IntArray:
    return fetch_integers(connection, ["track_id"], "track_rows WHERE analysed_at IS NOT NULL")[0]


def updated_roster(connection: Connection, analysed: IntArray, changed: Set[int]) -> Roster:
    """Bring the stored roster up to date, and return it. The tracks must have been scored."""
    columns = _read(connection) or _gathered(connection, [])
    is_kept = np.isin(columns["ids"], analysed) & ~np.isin(columns["ids"], list(changed))
    due = np.setdiff1d(analysed, columns["ids"][is_kept], assume_unique=True).tolist()
    kept = {name: column[is_kept] for name, column in columns.items()}
    if due:
        added = _gathered(connection, due)
        kept = {name: np.concatenate([column, added[name]]) for name, column in kept.items()}
        order = np.lexsort([kept[name] for name in ("ids", "start_s", "audio_key")])
        kept = {name: column[order] for name, column in kept.items()}
        _write(connection, kept)
    elif not is_kept.all():  # A forgotten track's tags go now, and its numbers at the next write.
        _write(connection, {name: np.where(is_kept, columns[name], None) for name in _TAGS})  # type: ignore[call-overload]
    absent = (
        "track_rows WHERE is_dropped OR file_id IN (SELECT file_id FROM files WHERE is_missing)"
    )
    is_present = ~np.isin(kept["ids"], fetch_integers(connection, ["track_id"], absent)[0])
    singing = {name: kept.pop(name) for name in SINGING}
    del kept["start_s"], kept["audio_key"]
    return Roster(is_present=is_present, singing=singing, **kept)


def _gathered(connection: Connection, track_ids: list[int]) -> Columns:
    sql = f"""SELECT {", ".join(source for source, _ in _COLUMNS.values())}
        FROM track_rows JOIN files USING (file_id) JOIN scores USING (track_id)
        LEFT JOIN rhythm_scalars USING (track_id) LEFT JOIN harmony_scalars USING (track_id)
        LEFT JOIN learned_scalars USING (track_id) LEFT JOIN singing_scalars USING (track_id)"""
    parts: list[list[NDArray[Any]]] = [[np.array([], kind) for _, kind in _COLUMNS.values()]]
    for batch in batches(track_ids):
        rows = fetch(connection, f"{sql} WHERE track_id {among(batch)}")
        values = zip(zip(*rows, strict=True), _COLUMNS.values(), strict=True)
        parts.append([np.array(column, kind) for column, (_, kind) in values])
    return dict(zip(_COLUMNS, map(np.concatenate, zip(*parts, strict=True)), strict=True))


def _read(connection: Connection) -> Columns:
    rows = fetch(connection, "SELECT name, numbers, texts FROM roster")
    columns = {}
    for name, numbers, texts in rows:
        stored = np.load(io.BytesIO(numbers))
        columns[name] = stored if texts is None else np.array(json.loads(texts), object)[stored]
    return columns


def _write(connection: Connection, columns: Columns) -> None:
    """Store a column of texts as the distinct ones, with each track's place among them."""
    rows = []
    for name, column in columns.items():
        numbers, texts = column, None
        if column.dtype == object:
            places = {text: place for place, text in enumerate(dict.fromkeys(column.tolist()))}
            numbers = np.fromiter(map(places.__getitem__, column.tolist()), np.int32, len(column))
            texts = json.dumps(list(places))
        np.save(packed := io.BytesIO(), numbers)
        rows.append((name, packed.getvalue(), texts))
    connection.execute(delete(roster).where(roster.c.name.in_(columns)))
    insert_rows(connection, roster, roster.c.keys(), rows)
