"""Reads what a playlist must know of its tracks, to space them out and to play no song twice."""

from collections import defaultdict
from collections.abc import Sequence, Set

from collection.grouping.playlists import Entry
from collection.library.playlists.songs import song_keys, work_of
from collection.store import lookup
from collection.store.bulk import among, batches
from collection.store.engine.database import Database
from collection.store.listings import by_track, rows_of
from collection.store.readonly import run_query

_COLUMNS = """title, artist, album, album_id, duration_s, duplicate_of, version_of, tempo_bpm,
    musical_key, work, composer, isrc, musicbrainz_id, disc_number, track_number, path, start_s"""


def entries_of(database: Database, ids: Sequence[int]) -> list[Entry]:
    tracks = by_track(database, "tracks", _COLUMNS, ids)
    artists = defaultdict(set)
    for row in rows_of(database, "credits", "artist", ids):
        artists[row["track_id"]].add(row["artist"])
    for i, row in by_track(database, "track_rows", "composition_id", tracks).items():
        best = tracks[i]["duplicate_of"] or i
        tracks[i] |= row | {"artists": artists[i], "recording": tracks[i]["version_of"] or best}
    works = by_track(database, "performances", "work_id", (t["recording"] for t in tracks.values()))
    heaps, songs = database.read(lookup.heaps), song_keys(tracks)

    def entry(i: int) -> Entry:
        track, recording = tracks[i], tracks[i]["recording"]
        heard = [("heard", works[recording]["work_id"])] if recording in works else []
        is_in_a_heap = not track["album"] and track["album_id"] in heaps
        numbers = track["disc_number"] or 1, track["track_number"] or 0
        return Entry(
            track_id=i,
            duration_s=track["duration_s"] or 0,
            artists=frozenset(artists[i]),
            album_id=None if is_in_a_heap else track["album_id"],
            songs=frozenset([recording, *heard, *songs[i]]),
            tempo_bpm=track["tempo_bpm"],
            musical_key=track["musical_key"],
            work=work_of(track),
            place=(*numbers, track["path"], track["start_s"]),
        )

    return [entry(i) for i in ids if i in tracks]


def other_movements(database: Database, ids: Sequence[int]) -> Set[int]:
    """Return all the tracks with a `work` on the albums where any of these has one."""
    sql = """SELECT DISTINCT q.track_id
        FROM track_rows t JOIN standings p ON p.track_id = t.track_id
        JOIN standings q ON q.album_id = p.album_id
        JOIN track_rows u ON u.track_id = q.track_id AND u.work IS NOT NULL
        WHERE t.work IS NOT NULL AND t.track_id """
    return {i for batch in batches(ids) for (i,) in run_query(database, sql + among(batch)).rows}
