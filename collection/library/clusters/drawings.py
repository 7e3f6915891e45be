"""The two ways in which the pages draw a tree: as cards, and as a map."""

from typing import Any

from collection.features.learned.vocabulary import known_tag
from collection.store.engine.database import Database
from collection.store.listings import in_sequence, with_previews
from collection.store.readonly import run_query
from collection.store.schema.blobs import unpack
from collection.store.summaries import summaries_of
from collection.text import storable

SAMPLE = 120  # Of a cluster's tracks, from which its card is made.
COVERS = 4
_COLOURS = {
    "style": "SELECT track_id, likeliest_style FROM learned_scalars",
    "ability": "SELECT track_id, CAST(ability AS INTEGER) FROM scores",
    "year": "SELECT track_id, year FROM track_rows",
    "energy": "SELECT track_id, energy FROM learned_scalars",
    "valence": "SELECT track_id, valence FROM learned_scalars",
}
_MOOD = "SELECT track_id, CAST(score AS INTEGER) FROM tag_rows WHERE tag = :tag"


def cards(database: Database, tree: str, parent_id: int | None) -> list[dict[str, Any]]:
    """Describe each child of a cluster, or each cluster at the top of a tree."""
    below = "IS NULL" if parent_id is None else f"= {parent_id:d}"
    sql = f"""SELECT * FROM cluster_tree WHERE tree = :name AND parent_id {below}
        ORDER BY track_count DESC, cluster_id"""
    rows = run_query(database, sql, {"name": storable(tree)})
    samples = [_sample_of(database, row["cluster_id"], row["track_count"]) for row in rows]
    listed = in_sequence(database, [i for sample in samples for i in sample[:24]])
    known, described = {track["track_id"]: track for track in with_previews(database, listed)}, []
    for row, sample, summary in zip(rows, samples, summaries_of(database, samples), strict=True):
        first = [known[i] | {"position": n} for n, i in enumerate(sample[:24], 1) if i in known]
        by_album = {track["album_id"]: track["track_id"] for track in first[::-1]}
        covers = list(dict.fromkeys([i for i in sample if i in by_album.values()] + sample))
        described.append(row | {"typical": first[:5], "covers": covers[:COVERS]} | summary)
    return described


def _sample_of(database: Database, cluster_id: int, track_count: int) -> list[int]:
    """Choose some of a cluster's tracks, the typical ones first."""
    sql = f"""SELECT track_id FROM members WHERE cluster_id = {cluster_id:d}
        AND (typical_rank > 0 OR track_id % 9973 % {track_count // SAMPLE + 1:d} = 0)
        ORDER BY typical_rank NULLS LAST, track_id"""
    return run_query(database, sql).column("track_id")


def tree_map(database: Database, tree: str) -> dict[str, list[int]]:
    """Return four lists: the tracks, their leaves, and x and y from -10,000 to 10,000."""
    stored = run_query(database, "SELECT map FROM trees WHERE name = :n", {"n": storable(tree)})
    lists = unpack(stored[0]["map"]).tolist() if stored and stored[0]["map"] else [[]] * 4
    return dict(zip(("track_id", "cluster_id", "x", "y"), lists, strict=True))


def map_values(database: Database, tree: str, by: str) -> list[Any]:
    """Return one of _COLOURS, or the score for a mood, for each track of the map."""
    mood = None if by in _COLOURS else {"tag": known_tag(by)}
    values = dict(run_query(database, _COLOURS.get(by, _MOOD), mood).rows)
    return [values.get(track_id) for track_id in tree_map(database, tree)["track_id"]]
