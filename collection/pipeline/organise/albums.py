"""The stage that finds the albums and the artists, and ranks them."""

from collections.abc import Mapping
from statistics import mode
from typing import Any

from sqlalchemy import Connection

from collection.ability.ranking import artist_standings
from collection.grouping import albums as finding
from collection.grouping import credits
from collection.pipeline.organise.copies import Tracks
from collection.store.writes import albums, analyses

INPUTS = (*finding.INPUTS, *credits.INPUTS, "is_compilation", "duration_s", "likeliest_style")

Ranked = Mapping[int, tuple[float, float]]  # Each track's ability and confidence, best first.


def update(
    connection: Connection, present: Tracks, ranked: Ranked, *, is_retagged: bool
) -> dict[int, int]:
    """Rank the artists and the albums, and return each track's album.

    They are found again only if files have come, gone or been read since they last were.
    """
    if is_retagged:
        found = {t["track_id"]: t for t in analyses.read_descriptors(connection, INPUTS)}
        tracks = {track_id: found[track_id] for track_id in present}
        albums.replace_credits(connection, credits.credited(tracks))
        rows, album_of = _find_albums(connection, tracks)
    else:
        rows, album_of = albums.read_albums(connection), albums.read_album_ids(connection)
    names = albums.read_credits(connection)
    standings = artist_standings((i, name, *own) for i, own in ranked.items() for name in names[i])
    albums.replace_artists(connection, standings)
    standings = artist_standings((i, str(album_of[i]), *own) for i, own in ranked.items())
    for row in rows.values():
        row |= dict.fromkeys(("rank", "ability", "mean_ability", "best_track_id"))
    for rank, own in enumerate(standings, 1):
        rows[int(own.artist)] |= {
            "rank": rank,
            "ability": own.ability,
            "mean_ability": own.mean_ability,
            "best_track_id": own.best_track_id,
        }
    albums.replace_albums(connection, rows.values())
    return album_of


def _find_albums(
    connection: Connection, tracks: Tracks
) -> tuple[dict[int, dict[str, Any]], dict[int, int]]:
    """Return the albums' rows, and each track's album. It keeps the id that most of it had."""
    earlier = albums.read_album_ids(connection)
    rows: dict[int, dict[str, Any]] = {}
    album_of: dict[int, int] = {}
    for album in sorted(finding.find_albums(tracks.values()), key=lambda own: -len(own.tracks)):
        ids = [track["track_id"] for track in album.tracks]
        heirs = [i for i in map(earlier.get, ids) if i is not None and i not in rows]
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
    return rows, album_of
