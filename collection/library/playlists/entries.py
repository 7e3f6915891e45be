"""Reads what a playlist must know of its tracks, to space them out and to play no song twice."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence

from collection.grouping.credits import CreditRules
from collection.grouping.playlists import Entry
from collection.store.engine.database import Database
from collection.store.listings import by_track, rows_of
from collection.store.readonly import run_query
from collection.text import searchable

LONGEST_UNTAGGED_ALBUM = 30  # A larger folder is a heap of singles, which need no spacing.
_VERSION = re.compile(
    r"\s*[(\[][^()\[\]]*\b{0}\b[^()\[\]]*[)\]]|\s+-\s+.*\b{0}\b.*".format(
        r"(live|remaster(ed)?|(re)?mix|edit|version|demo|acoustic|mono|stereo|take|feat|bonus|\d{4})"
    )
)
_UNSPECIFIC = re.compile(
    r"(audio)?track\d*|untitled|intro|[ivx]*(allegro|andante|adagio|presto|largo)"
)


def entries_of(database: Database, ids: Sequence[int]) -> list[Entry]:
    columns = "title, artist, album, album_id, duration_s, duplicate_of, tempo_bpm, musical_key"
    tracks = by_track(database, "tracks", columns, ids)
    best = {i: tracks[i]["duplicate_of"] or i for i in tracks}
    works = by_track(database, "performances", "work_id", best.values())
    sql = f"SELECT album_id FROM albums WHERE track_count > {LONGEST_UNTAGGED_ALBUM}"
    heaps = set(run_query(database, sql).column("album_id"))
    artists = defaultdict(set)
    for row in rows_of(database, "credits", "artist", ids):
        artists[row["track_id"]].add(row["artist"])

    def entry(i: int) -> Entry:
        track = tracks[i]
        songs: set[Hashable] = {best[i]}
        if best[i] in works:
            songs.add(("work", works[best[i]]["work_id"]))
        title = re.sub(r"\W", "", _VERSION.sub("", searchable(track["title"] or "")))
        if title and track["artist"] and not _UNSPECIFIC.fullmatch(title):
            songs.add((title, searchable(CreditRules().lead_artist(track["artist"]))))
        is_in_a_heap = not track["album"] and track["album_id"] in heaps
        facts = frozenset(artists[i]), None if is_in_a_heap else track["album_id"], frozenset(songs)
        return Entry(i, track["duration_s"] or 0, *facts, track["tempo_bpm"], track["musical_key"])

    return [entry(i) for i in ids if i in tracks]
