"""Fits the weights of the scores to the user's ratings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import Connection

from collection.ability.measures import MEASURE_NAMES, Measures
from collection.ability.ratings import fit
from collection.ability.ratings.consensus import Verdict, consensus
from collection.ability.score import score, term_values
from collection.ability.terms import WEIGHTS
from collection.store import descriptors, ratings, scores
from collection.table import Table

COLUMNS = ("score", "n", "pearson_before", "pearson_after", "is_applied", "p_value")

RatedTrack = dict[str, Any]


def read_rated(
    connection: Connection, names: Sequence[str] = MEASURE_NAMES
) -> tuple[list[Verdict], list[RatedTrack]]:
    """Return the verdicts, and the named descriptors of each rated track with its `rating`."""
    verdicts = [
        Verdict(r.rater, r.track_id or r.file, r.value, is_choice=bool(r.trial))
        for r in ratings.read_ratings(connection)
    ]
    means = consensus(verdicts)
    track_ids = [item for item in means if isinstance(item, int)]
    tracks = descriptors.read_descriptors(connection, names, track_ids)
    return verdicts, [track | {"rating": means[track["track_id"]]} for track in tracks]


def unfitted(name: str, count: int = 0) -> tuple[Any, ...]:
    """Return the report's row for a score that too few tracks can be fitted to."""
    return name, count, None, None, False, None


def fit_calibration(connection: Connection, tracks: Sequence[RatedTrack]) -> Table:
    """Store the weights of each score whose fit is convincing, and report on every fit."""
    fitted, rows = {}, list[tuple[Any, ...]]()
    rated = [(Measures.of(track), track["rating"]) for track in tracks]
    rated = [(measures, rating) for measures, rating in rated if score(measures).ability]
    for name, prior in WEIGHTS.items():
        cases = [case for case in rated if case[0].is_solo_voice == (name == "singing")]
        if len(cases) < fit.FEWEST_TRACKS:
            rows.append(unfitted(name, len(cases)))
            continue
        terms = np.array([term_values(name, measures) for measures, _ in cases])
        result = fit.calibrate(terms, np.array([rating for _, rating in cases]), prior)
        if result.is_convincing:
            fitted[name] = result.weights
        rows.append(
            (name, len(cases), result.before, result.after, result.is_convincing, result.p_value)
        )
    scores.write_calibration(connection, fitted)
    return Table(COLUMNS, tuple(rows))
