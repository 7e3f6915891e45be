"""Writes a query on the public views that gives a ranking's list, for users to start from."""

import re

from collection.library.rankings.request import RankingRequest
from collection.store.readonly import with_tags
from collection.text import storable


def as_sql(request: RankingRequest) -> str:
    conditions = request.conditions + ["NOT is_machine_timed"] * request.played
    if request.confidence:
        conditions.append(f"{request.confidence_column} >= {request.confidence:g}")
    if request.cluster is not None:
        held = f"SELECT track_id FROM cluster_tracks WHERE cluster_id = {request.cluster:d}"
        conditions.append(f"track_id IN ({held})")
    conditions += [str(with_tags(None, tag)) for tag in request.tags]
    tags = " || ".join(f"coalesce({name}, '')" for name in ("title", "artist", "album"))
    for word in storable(request.words).lower().split():
        quoted = re.sub("[%_!]", r"!\g<0>", word).replace("'", "''")
        conditions.append(f"lower({tags} || path) LIKE '%{quoted}%' ESCAPE '!'")
    score = "singing" if request.of == "singers" else "ability"
    lines = [
        f"SELECT r.rank, t.title, t.artist, t.album, t.{score}",
        f"FROM top_{request.of} r JOIN tracks t USING (track_id)",
    ]
    if conditions:
        joined = "\n  AND ".join(conditions)
        lines.append(f"WHERE track_id IN (SELECT track_id FROM tracks\n  WHERE {joined})")
    key = "r.rank" if request.sort == "rank" else f"t.{request.sort}"
    return "\n".join([*lines, f"ORDER BY {key}{' DESC' * request.descending} NULLS LAST"])
