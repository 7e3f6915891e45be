"""The stage that scores the tracks. A score rests on one track, so only new ones need it."""

from collections.abc import Set

from sqlalchemy import Connection

from collection.features.arrays import IntArray
from collection.store.writes import descriptors, scores, settings
from collection.store.writes.bulk import batches

_SCORED_WITH = "scored_with"


def score_tracks(connection: Connection, analysed: IntArray, new: Set[int]) -> set[int]:
    """Score the tracks that are due, and return their ids."""
    calibration = scores.read_calibration(connection)
    is_current = calibration == settings.get(connection, _SCORED_WITH)
    is_current &= "scores" not in settings.outdated(connection)
    settings.put(connection, _SCORED_WITH, calibration)
    if due := set(new if is_current else analysed.tolist()):
        from collection.ability.measures import MEASURE_NAMES, Measures
        from collection.ability.score import score

        weights = scores.read_weights(connection)
        measured = descriptors.read_descriptors(connection, MEASURE_NAMES, list(due))
        for batch in batches(measured, 2000):
            found = {track["track_id"]: score(Measures.of(track), weights) for track in batch}
            scores.write_scores(connection, found)
    return due
