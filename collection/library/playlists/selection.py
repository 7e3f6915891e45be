"""The playlists that `export` and `push` deliver: rankings, clusters and saved recipes."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import xxhash

from collection.errors import CollectionError
from collection.exchange.rekordbox import Folders
from collection.library.clusters import listing as clusters_sql
from collection.library.playlists import mixes
from collection.library.playlists import request as recipes
from collection.library.rankings import listing as rankings_sql
from collection.library.rankings.listing import Filters
from collection.store.engine.database import Database
from collection.store.readonly import run_query

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Playlist:
    key: str  # Stays the same through renames, and is safe as a file's name.
    name: str
    track_ids: Sequence[int]
    folders: Folders
    short_name: str | None = None  # What it needs where its folders are shown.


def selection(database: Database, limit: int, depth: int | None) -> list[Playlist]:
    """`limit` is the length of each ranking, and `depth` how many levels of each tree to take."""
    found = (*_rankings(database, limit), *_clusters(database, depth), *_saved(database))
    return [playlist for playlist in found if playlist.track_ids]


def _rankings(database: Database, limit: int) -> Iterator[Playlist]:
    folder = (("top", "Rankings"),)
    kinds = {
        "tracks": Filters(),
        "played": Filters(is_played=True),
        "singers": Filters(of_singers=True),
    }
    for kind, only in kinds.items():
        ids = rankings_sql.top(database, only, None, limit).column("track_id")
        yield Playlist(f"top-{kind}", f"Top {kind}", ids, folder)
    by_style = defaultdict(list)
    sql = (
        f"SELECT style, track_id FROM top_tracks WHERE style_rank <= {limit:d} ORDER BY style, rank"
    )
    for style, track_id in run_query(database, sql).rows:
        by_style[style].append(track_id)
    yield from (
        Playlist(f"top-{style}", f"Top {style}", ids, folder) for style, ids in by_style.items()
    )


def _clusters(database: Database, depth: int | None) -> Iterator[Playlist]:
    members = defaultdict(list)
    sql = "SELECT cluster_id, track_id FROM members ORDER BY ability_rank NULLS LAST, track_id"
    for cluster_id, track_id in run_query(database, sql).rows:
        members[cluster_id].append(track_id)
    for tree in clusters_sql.definitions(database):
        title = "Clusters" if tree["name"] == "default" else tree["name"]
        folders: dict[int | None, Folders] = {None: ((("tree", tree["name"]), title),)}
        for row in clusters_sql.tree(database, tree["name"]):
            own, above = row["cluster_id"], folders[row["parent_id"]]
            folders[own] = (*above, (own, row["name"]))
            if depth is None or row["depth"] < depth:
                is_last = row["is_leaf"] or row["depth"] + 1 == depth
                name = " / ".join(name for _, name in folders[own][1:])
                yield Playlist(
                    f"cluster-{own}",
                    name,
                    members[own],
                    above if is_last else folders[own],
                    row["name"],
                )


def _saved(database: Database) -> Iterator[Playlist]:
    for name, recipe in recipes.saved(database).items():
        # Names that differ only in case or punctuation must not share a file.
        words = "-".join(re.findall(r"\w+", name.lower()))[:50]
        is_plain = name.isascii() and words.replace("-", " ").capitalize() == name
        key = f"saved-{words}" + ("" if is_plain else f"-{xxhash.xxh32_hexdigest(name.encode())}")
        try:
            ids = mixes.make(database, recipe).column("track_id")
        except CollectionError as error:
            log.warning('The playlist "%s" cannot be made. %s', name, error)
        else:
            yield Playlist(key, name, ids, (("saved", "Saved"),))
