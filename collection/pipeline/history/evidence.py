"""Reads all that shows what the user likes: the history, the stars in the tags, their ratings."""

from collections import defaultdict

import numpy as np
from sqlalchemy import Connection

from collection.features.arrays import FloatArray, IntArray
from collection.store import ratings
from collection.store.bulk import fetch
from collection.taste.liking import as_stars, liking_of

_UNNAMED = (ratings.TAGS, "", ratings.PAGES)  # A later one overrules an earlier one.


def read_liking(connection: Connection) -> tuple[IntArray, FloatArray]:
    """Return the tracks of which anything is known, and the liking for each.

    What is known of a lesser copy goes to the best one.
    """
    sql = "SELECT track_id, duplicate_of FROM scores WHERE duplicate_of IS NOT NULL"
    best = dict(fetch(connection, sql))
    plays: dict[int, int] = defaultdict(int)
    loved = set()
    stars = fetch(connection, "SELECT track_id, user_rating FROM track_rows WHERE user_rating > 0")
    sql = "SELECT track_id, play_count, is_loved, stars FROM tallies ORDER BY track_id"
    for track_id, play_count, is_loved, given in fetch(connection, sql):
        plays[best.get(track_id, track_id)] += play_count
        loved |= {best.get(track_id, track_id)} if is_loved else set()
        stars += [(track_id, given)] if given else []
    starred = {best.get(i, i): given for i, given in stars + _own_ratings(connection)}
    ids = sorted({*plays, *starred})
    liking = liking_of(
        np.array([plays.get(i, 0) for i in ids], float),
        np.array([i in loved for i in ids], bool),
        np.array([starred.get(i, np.nan) for i in ids], float),
    )
    return np.array(ids, np.int64), liking


def _own_ratings(connection: Connection) -> list[tuple[int, float]]:
    """A sole named rater is the user. Several are a panel, whose tastes are not the user's."""
    by_rater: dict[str, dict[int, float]] = defaultdict(dict)
    for rating in ratings.read_ratings(connection):
        if rating.track_id and not rating.trial:
            by_rater[rating.rater][rating.track_id] = rating.value
    named = by_rater.keys() - set(_UNNAMED)
    own = (by_rater[r] for r in (*(named if len(named) == 1 else ()), *_UNNAMED) if r in by_rater)
    return [
        pair
        for rated in own
        for pair in zip(rated, as_stars(np.array([*rated.values()])).tolist(), strict=True)
    ]
