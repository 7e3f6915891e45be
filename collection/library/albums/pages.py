"""What the pages for discovering music show: cards, albums, artists and search results."""

from collections import Counter
from typing import Any

from collection.errors import UnknownError
from collection.library.albums import listing as albums_sql
from collection.library.clusters import listing as clusters_sql
from collection.library.search import words as discovery_sql
from collection.store.engine.database import Database
from collection.store.listings import in_sequence, rows_of
from collection.text import storable

ALIKE = 6
COVERS = 4


def cards(database: Database, tree: str, parent_id: int | None) -> list[dict[str, Any]]:
    """Describe each child of a cluster, or each cluster at the top of a tree."""
    rows = clusters_sql.children(database, tree, parent_id)
    samples = [discovery_sql.sample_of(database, r["cluster_id"], r["track_count"]) for r in rows]
    listed = in_sequence(database, [i for sample in samples for i in sample[:24]])
    known = {track["track_id"]: track for track in listed}
    summaries, found = discovery_sql.summaries_of(database, samples), []
    for row, sample, summary in zip(rows, samples, summaries, strict=True):
        first = [known[i] | {"position": n} for n, i in enumerate(sample[:24], 1) if i in known]
        by_album = {own["album_id"]: own["track_id"] for own in first[::-1]}
        covers = [i for i in sample if i in by_album.values()] + sample
        extra = {"typical": first[:5], "covers": list(dict.fromkeys(covers))[:COVERS]}
        found.append(row | extra | summary)
    return found


def album(database: Database, album_id: int) -> dict[str, Any]:
    if not (found := albums_sql.by_id(database, [album_id])):
        raise UnknownError(f"There is no album {album_id}.")
    tracks = albums_sql.album_tracks(database, album_id)
    ids = tracks.column("track_id")
    alike = _leading(database, ids, "standings", "album_id", album_id)
    [about] = discovery_sql.summaries_of(database, [ids])
    return found[0] | about | {"tracks": tracks, "similar": albums_sql.by_id(database, alike)}


def artist(database: Database, name: str) -> dict[str, Any]:
    """A credit such as "A feat. B" leads to its first artist."""
    from collection.grouping.credits import lead_artist

    for own in dict.fromkeys(
        (storable(name), lead_artist(storable(name)), *storable(name).split("/"))
    ):
        if tracks := albums_sql.artist_tracks(database, own):
            ids = tracks.column("track_id")
            held = [album_id for album_id, _ in Counter(tracks.column("album_id")).most_common(24)]
            alike = _leading(database, ids, "credits", "artist", own)
            return {
                "artist": own,
                **next(iter(albums_sql.artist_rows(database, [own])), {}),
                **discovery_sql.summaries_of(database, [ids])[0],
                "tracks": tracks,
                "albums": albums_sql.by_id(database, held),
                "similar": albums_sql.artist_rows(database, alike),
            }
    raise UnknownError(f'No track is credited to "{storable(name)}".')


def _leading(database: Database, ids: list[int], table: str, column: str, own: object) -> list[Any]:
    """Return the albums or artists that the neighbours of some tracks most often belong to."""
    near = Counter(albums_sql.neighbours_of(database, ids))
    votes: Counter[Any] = Counter()
    for row in rows_of(database, table, column, near):
        votes[row[column]] += near[row["track_id"]]
    return [value for value, _ in votes.most_common() if value not in (own, None)][:ALIKE]


def search(database: Database, words: str) -> dict[str, Any]:
    tracks = in_sequence(database, discovery_sql.tracks_named(database, words, 30))
    return discovery_sql.others_named(database, words) | {"tracks": tracks}
