"""The stage that finds the albums and the artists, and ranks them."""

from collections import Counter
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from statistics import mode
from typing import Any

import numpy as np
from sqlalchemy import Connection

from collection.ability.ranking import artist_standings, group_standings
from collection.features.arrays import FloatArray, IntArray, places_in
from collection.grouping import albums as finding
from collection.grouping.credits import credited
from collection.store.writes import albums, descriptors, settings, standings

INPUTS = (*finding.INPUTS, "artist", "is_compilation", "duration_s", "likeliest_style")
_UNRANKED = dict.fromkeys(("rank", "ability", "mean_ability", "best_track_id"))

Rows = dict[int, dict[str, Any]]


@dataclass(frozen=True)
class Ranked:
    """The ranked tracks, best first."""

    ids: IntArray
    ability: FloatArray
    confidence: FloatArray


def update(connection: Connection, present: Sequence[int], new: Set[int], ranked: Ranked) -> None:
    """Give each present track a standing in its album, and rank the artists and the albums.

    Unless tags or paths have changed, only the albums near tracks that came or went are redone.
    """
    rows, before = albums.read_albums(connection), standings.read_album_ids(connection)
    is_retagged = settings.is_retagged(connection)
    album_of = {i: own for i in present if (own := before.get(i)) and i not in new}
    sizes = Counter(album_of.values())
    broken = {i for i, row in rows.items() if is_retagged or row["track_count"] != sizes[i]}
    if broken or len(album_of) < len(present):
        due = _related(connection, present, album_of, broken)
        for album_id in broken | {album_of[i] for i in due if i in album_of}:
            rows.pop(album_id, None)
        album_of |= _find_albums(connection, due, before, rows)
        tags = albums.read_artist_tags(connection)
        names = credited(map(tags.__getitem__, present))
        albums.replace_credits(connection, {i: names[tags[i]] for i in present})
    standings.write_albums(connection, album_of, before)
    _rank_artists(connection, ranked)
    _rank_albums(connection, rows, album_of, ranked)


def _related(
    connection: Connection, present: Sequence[int], album_of: Mapping[int, int], broken: Set[int]
) -> list[int]:
    """List the tracks with no sound album, and all that could share one with them."""
    tags = {row[0]: row[1:] for row in albums.read_album_tags(connection)}
    family_of = {own: finding.family(*own) for own in set(tags.values())}
    unsettled = {family_of[tags[i]] for i in present if i not in album_of or album_of[i] in broken}
    return [i for i in present if family_of[tags[i]] in unsettled]


def _find_albums(
    connection: Connection, track_ids: Sequence[int], before: Mapping[int, int | None], rows: Rows
) -> dict[int, int]:
    """Add the tracks' albums to `rows`, and return each one's. It keeps the id most of it had."""
    found = {t["track_id"]: t for t in descriptors.read_descriptors(connection, INPUTS, track_ids)}
    album_of: dict[int, int] = {}
    for album in sorted(
        finding.find_albums(found[i] for i in track_ids), key=lambda a: -len(a.tracks)
    ):
        ids = [track["track_id"] for track in album.tracks]
        heirs = [i for i in map(before.get, ids) if i is not None and i not in rows]
        album_id = mode(heirs) if heirs else albums.add_album(connection)
        album_of |= dict.fromkeys(ids, album_id)
        styles = list(filter(None, (track["likeliest_style"] for track in album.tracks)))
        rows[album_id] = vars(album) | {
            "album_id": album_id,
            "cover_track_id": min(ids),
            "track_count": len(ids),
            "duration_s": sum(track["duration_s"] or 0 for track in album.tracks),
            "style": mode(styles) if styles else None,
        }
    return album_of


def _rank_artists(connection: Connection, ranked: Ranked) -> None:
    track_ids, names = albums.read_credits(connection)
    places = places_in(ranked.ids, np.array(track_ids, np.int64))
    credits = np.argsort(places, kind="stable")[np.sum(places < 0) :]
    columns = (column[places[credits]] for column in vars(ranked).values())
    found = artist_standings([names[credit] for credit in credits.tolist()], *columns)
    albums.replace_artists(connection, found)


def _rank_albums(
    connection: Connection, rows: Rows, album_of: Mapping[int, int], ranked: Ranked
) -> None:
    groups = np.array([album_of[i] for i in ranked.ids.tolist()], np.int64)
    found = group_standings(groups, *vars(ranked).values())
    for row in rows.values():
        row |= _UNRANKED
    for rank, album_id in enumerate(sorted(found, key=lambda own: -found[own].ability), 1):
        rows[album_id] |= {n: v for n, v in vars(found[album_id]).items() if n in _UNRANKED}
        rows[album_id]["rank"] = rank
    albums.replace_albums(connection, rows.values())
