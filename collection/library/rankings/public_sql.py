"""Writes a query on the public views that gives a ranking's list, for users to start from."""

import re

from sqlalchemy import select

from collection.library.rankings.request import RankingRequest
from collection.store.bulk import among
from collection.store.engine.database import Database
from collection.store.lookup import matches_words
from collection.store.readonly import run_query, run_select, with_tags
from collection.store.schema.tables import files, tracks
from collection.text import storable

_SEARCHED = ("title", "artist", "album", "album_artist", "composer", "work", "path")


def as_sql(database: Database, request: RankingRequest) -> str:
    conditions = request.conditions + ["NOT is_machine_timed"] * request.played
    if request.confidence:
        conditions.append(f"{request.confidence_column} >= {request.confidence}")
    if request.cluster is not None:
        held = f"SELECT track_id FROM cluster_tracks WHERE cluster_id = {request.cluster:d}"
        conditions.append(f"track_id IN ({held})")
    conditions += [str(with_tags(None, tag)) for tag in request.tags]
    if request.words.strip():
        conditions.append(_holding(database, request.words))
    score = "singing" if request.of == "singers" else "ability"
    lines = [
        f"SELECT r.rank, t.title, t.artist, t.album, t.{score}",
        f"FROM top_{request.of} r JOIN tracks t USING (track_id)",
    ]
    if conditions:
        joined = "\n  AND ".join(conditions)
        lines.append(f"WHERE track_id IN (SELECT track_id FROM tracks\n  WHERE {joined})")
    key = "r.rank" if request.sort == "rank" else f"t.{request.sort}"
    key = f"lower({key})" if request.sort in ("title", "artist", "album") else key
    ties = " NULLS LAST, r.rank" * (request.sort != "rank")
    return "\n".join([*lines, f"ORDER BY {key}{' DESC' * request.descending}{ties}"])


def _holding(database: Database, words: str) -> str:
    """Write a search for the words. SQL cannot ignore accents, so its misses are given by id."""
    text = " || ' ' || ".join(f"coalesce({name}, '')" for name in _SEARCHED)
    quoted = (re.sub("[%_!]", r"!\g<0>", w).replace("'", "''") for w in storable(words).split())
    tests = [f"lower({text}) LIKE lower('%{word}%') ESCAPE '!'" for word in quoted]
    like = " AND ".join(tests) or "true"
    rough = set(run_query(database, f"SELECT track_id FROM tracks WHERE {like}").column("track_id"))
    query = select(tracks.c.track_id).join(files).where(matches_words(words))
    exact = set(run_select(database, query).column("track_id"))
    if missed := sorted(exact - rough):
        like = f"({like}\n    OR track_id {among(missed)})"
    return f"{like}\n  AND track_id NOT {among(sorted(rough - exact))}" if rough - exact else like
