"""The stage that finds the albums and the artists, and ranks them."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection

from collection.ability.ranking import artist_standings
from collection.grouping import albums as finding
from collection.grouping import credits
from collection.pipeline.organise.copies import Tracks
from collection.store.writes import albums

INPUTS = (*finding.INPUTS, *credits.INPUTS, "is_compilation", "duration_s", "likeliest_style")

Ranked = Mapping[int, tuple[float, float]]  # Each track's ability and confidence, best first.


def write_artists(connection: Connection, tracks: Tracks, ranked: Ranked) -> None:
    names = credits.credited(tracks)
    standings = artist_standings((i, name, *own) for i, own in ranked.items() for name in names[i])
    albums.replace_artists(connection, names, standings)


def write_albums(connection: Connection, tracks: Tracks, ranked: Ranked) -> dict[int, int]:
    """Store the albums, and return each track's. An album keeps the id that most of it had."""
    earlier, found = albums.read_album_ids(connection), {}
    for album in sorted(finding.find_albums(tracks.values()), key=lambda own: -len(own.tracks)):
        known = (earlier.get(track["track_id"]) for track in album.tracks)
        heirs = Counter(i for i in known if i is not None and i not in found).most_common(1)
        found[heirs[0][0] if heirs else albums.add_album(connection)] = album
    album_of = {t["track_id"]: album_id for album_id, own in found.items() for t in own.tracks}
    rows: dict[int, dict[str, Any]] = {}
    for album_id, album in found.items():
        styles = Counter(filter(None, (track["likeliest_style"] for track in album.tracks)))
        rows[album_id] = vars(album) | {
            "album_id": album_id,
            "cover_track_id": min(track["track_id"] for track in album.tracks),
            "track_count": len(album.tracks),
            "duration_s": sum(track["duration_s"] or 0 for track in album.tracks),
            "style": max(styles, key=styles.__getitem__, default=None),
        }
    standings = artist_standings((i, str(album_of[i]), *own) for i, own in ranked.items())
    for rank, own in enumerate(standings, 1):
        rows[int(own.artist)] |= {
            "rank": rank,
            "ability": own.ability,
            "mean_ability": own.mean_ability,
            "best_track_id": own.best_track_id,
        }
    albums.replace_albums(connection, rows.values())
    return album_of
