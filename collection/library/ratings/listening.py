"""Ratings that are given in the pages: stars, and blind best-worst tests."""

import random
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from collection.ability.ratings.consensus import Verdict, consensus
from collection.errors import CollectionError
from collection.store import ratings
from collection.store.engine.database import Database
from collection.store.listings import by_track, in_sequence, neighbours_of, rows_of, track_row
from collection.store.ratings import PAGES, StoredRating
from collection.store.readonly import run_query
from collection.table import Table

COMPARED, EXCERPT_S = 3, 15
FEWEST = 5  # Rated tracks, under which a correlation says nothing.
_POINTS = 30


def stars_of(database: Database, track_id: int) -> float | None:
    sql = "SELECT value FROM ratings WHERE rater = :rater AND trial = '' AND track_id = :id"
    stars = run_query(database, sql, {"rater": PAGES, "id": track_id}).column("value")
    return stars[0] if stars else None


def give_stars(database: Database, track_id: int, stars: int) -> None:
    """No stars takes the rating back."""
    [path] = _paths(database, [track_id])
    with database.writing() as connection:
        ratings.drop_stars(connection, PAGES, track_id)
        if stars:
            ratings.add_ratings(connection, [StoredRating(PAGES, "", path, stars, track_id)])


def next_trial(database: Database) -> list[dict[str, Any]]:
    """Choose excerpts of a few tracks that sound alike. Nothing but their ids is given away."""
    [(count,)] = run_query(database, "SELECT coalesce(max(rank), 0) FROM standings").rows
    for rank in random.sample(range(1, count + 1), min(count, 10)):
        sql = f"SELECT track_id FROM standings WHERE rank = {rank:d}"
        first = run_query(database, sql).column("track_id")
        near = neighbours_of(database, first)[:6]
        tracks = by_track(database, "tracks", "ability, duration_s", first + near)
        others = [i for i in near if tracks[i]["ability"] is not None]
        if first and len(others) >= COMPARED - 1:
            chosen = random.sample([*first, *random.sample(others, COMPARED - 1)], COMPARED)
            starts = ((i, max(0, 0.4 * (tracks[i]["duration_s"] - EXCERPT_S))) for i in chosen)
            return [{"track_id": i, "start_s": s, "end_s": s + EXCERPT_S} for i, s in starts]
    return []


def record_choice(database: Database, shown: Sequence[int], best: int, worst: int) -> Table:
    """Store a choice, and reveal the tracks that were compared."""
    if best == worst or not {best, worst} <= set(shown) or len(set(shown)) < len(shown):
        raise CollectionError("Choose a best track and a different worst one, of those compared.")
    paths = _paths(database, shown)
    trial = "\n".join([f"{random.getrandbits(48):x}", *sorted(paths)])
    pairs = zip(shown, paths, strict=True)
    rows = [StoredRating(PAGES, trial, path, (i == best) - (i == worst), i) for i, path in pairs]
    database.write(ratings.add_ratings, rows)
    return in_sequence(database, shown)


def agreement(database: Database) -> dict[str, Any]:
    """Say how the scores agree with all the ratings, and how that has gone as they grew."""
    from scipy.stats import spearmanr

    stored = database.read(ratings.read_ratings)
    scored = rows_of(database, "scores", "ability", (rating.track_id or 0 for rating in stored))
    ability = {row["track_id"]: row["ability"] for row in scored if row["ability"]}
    given = [rating for rating in stored if rating.track_id in ability]
    verdicts = [Verdict(r.rater, r.track_id, r.value, bool(r.trial)) for r in given]
    history, step = {}, max(1, len(verdicts) // _POINTS)
    for count in reversed(range(len(verdicts), 0, -step)):
        means = consensus(verdicts[:count])
        scores = [ability[item] for item in means]
        if len(means) >= FEWEST and len(set(means.values())) > 1 and len(set(scores)) > 1:
            history[len(means)] = float(spearmanr(list(means.values()), scores)[0])
    leads: dict[tuple[str, str], list[float]] = defaultdict(list)
    for rating in given:
        if rating.trial and rating.value:
            leads[rating.rater, rating.trial].append(rating.value * ability[rating.track_id])
    judged = [sum(pair) > 0 for pair in leads.values() if len(pair) == 2]
    counts = {"tracks": len({verdict.item for verdict in verdicts}), "trials": len(judged)}
    return counts | {"agreed": sum(judged), "spearman": list(history.items())}


def _paths(database: Database, track_ids: Sequence[int]) -> list[str]:
    return [track_row(database, track_id)["path"] for track_id in track_ids]
