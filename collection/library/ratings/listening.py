"""Ratings that are given in the pages: stars, and blind best-worst tests."""

import random
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from collection.ability.ratings.consensus import Verdict, consensus
from collection.errors import CollectionError, UnknownError
from collection.library.albums import listing as albums_sql
from collection.library.overview import status as status_sql
from collection.store import ratings
from collection.store.engine.database import Database
from collection.store.listings import rows_of
from collection.store.ratings import StoredRating
from collection.store.readonly import run_query

RATER = "(pages)"
COMPARED, EXCERPT_S = 3, 15
FEWEST = 5  # Rated tracks, under which a correlation says nothing.
_POINTS = 30


def stars_of(database: Database, track_id: int) -> float | None:
    sql = "SELECT value FROM ratings WHERE rater = :rater AND trial = '' AND track_id = :id"
    return next(
        iter(run_query(database, sql, {"rater": RATER, "id": track_id}).column("value")), None
    )


def give_stars(database: Database, track_id: int, stars: int) -> None:
    """No stars takes the rating back."""
    [path] = _paths(database, [track_id])
    with database.writing() as connection:
        ratings.drop_stars(connection, RATER, track_id)
        ratings.add_ratings(
            connection, [StoredRating(RATER, "", path, stars, track_id)] if stars else []
        )


def next_trial(database: Database) -> list[dict[str, Any]]:
    """Choose excerpts of a few tracks that sound alike. Nothing but their ids is given away."""
    count = status_sql.totals(database)[0]["ranked"]
    for rank in random.sample(range(1, count + 1), min(count, 10)):
        first = run_query(database, f"SELECT track_id FROM standings WHERE rank = {rank:d}").column(
            "track_id"
        )
        near = albums_sql.neighbours_of(database, first)[:6]
        found = {
            r["track_id"]: r
            for r in rows_of(database, "tracks", "ability, duration_s", first + near)
        }
        others = [i for i in near if found[i]["ability"] is not None]
        if first and len(others) >= COMPARED - 1:
            chosen = random.sample([*first, *random.sample(others, COMPARED - 1)], COMPARED)
            starts_s = (max(0, 0.4 * (found[i]["duration_s"] - EXCERPT_S)) for i in chosen)
            pairs = zip(chosen, starts_s, strict=True)
            return [
                {"track_id": i, "start_s": at_s, "end_s": at_s + EXCERPT_S} for i, at_s in pairs
            ]
    return []


def record_choice(database: Database, shown: Sequence[int], best: int, worst: int) -> None:
    if best == worst or not {best, worst} <= set(shown) or len(set(shown)) < len(shown):
        raise CollectionError("Choose a best track and a different worst one, of those compared.")
    paths = _paths(database, shown)
    trial = "\n".join([f"{random.getrandbits(48):x}", *sorted(paths)])
    pairs = zip(shown, paths, strict=True)
    with database.writing() as connection:
        rows = [
            StoredRating(RATER, trial, path, (i == best) - (i == worst), i) for i, path in pairs
        ]
        ratings.add_ratings(connection, rows)


def agreement(database: Database) -> dict[str, Any]:
    """Say how the scores agree with all the ratings, and how that has gone as they grew."""
    from scipy.stats import spearmanr

    with database.reading() as connection:
        given = [own for own in ratings.read_ratings(connection) if own.track_id]
    found = rows_of(database, "scores", "ability", (own.track_id or 0 for own in given))
    ability: dict[Any, float] = {row["track_id"]: row["ability"] for row in found if row["ability"]}
    verdicts = [
        Verdict(r.rater, r.track_id, r.value, bool(r.trial)) for r in given if r.track_id in ability
    ]
    history, step = {}, max(1, len(verdicts) // _POINTS)
    for count in reversed(range(len(verdicts), 0, -step)):
        means = consensus(verdicts[:count])
        scores = [ability[item] for item in means]
        if len(means) >= FEWEST and len(set(means.values())) > 1 and len(set(scores)) > 1:
            history[len(means)] = float(spearmanr(list(means.values()), scores)[0])
    leads: dict[tuple[str, str], list[float]] = defaultdict(list)
    for own in given:
        if own.trial and own.value and own.track_id in ability:
            leads[own.rater, own.trial].append(own.value * ability[own.track_id])
    judged = [sum(own) > 0 for own in leads.values() if len(own) == 2]
    rated = len({own.item for own in verdicts})
    return {
        "tracks": rated,
        "trials": len(judged),
        "agreed": sum(judged),
        "spearman": list(history.items()),
    }


def _paths(database: Database, track_ids: Sequence[int]) -> list[str]:
    found = {row["track_id"]: row["path"] for row in rows_of(database, "tracks", "path", track_ids)}
    if unknown := set(track_ids) - set(found):
        raise UnknownError(f"There is no track {min(unknown)}.")
    return [found[track_id] for track_id in track_ids]
