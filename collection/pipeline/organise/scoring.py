"""The stage that scores the tracks. A score rests on one track, so only new ones need it."""

from collections.abc import Collection, Set

from sqlalchemy import Connection

from collection.ability.measures import MEASURE_NAMES, Measures
from collection.ability.score import score
from collection.store.writes import analyses, scores, settings
from collection.store.writes.bulk import batches
from collection.store.writes.scores import Scored

_SCORED_WITH = "scored_with"


def score_tracks(
    connection: Connection, analysed: Collection[int], new: Set[int]
) -> tuple[dict[int, Scored], set[int]]:
    """Return every track's stored scores, and the ids of those that were scored just now."""
    weights, known = scores.read_weights(connection), scores.read_scores(connection)
    calibration = scores.read_calibration(connection)
    is_current = calibration == settings.get(connection, _SCORED_WITH)
    is_current &= "scores" not in settings.outdated(connection)
    due = [i for i in analysed if not is_current or i in new or i not in known]
    for batch in batches(analyses.read_descriptors(connection, MEASURE_NAMES, due), 2000):
        found = {track["track_id"]: score(Measures.of(track), weights) for track in batch}
        scores.write_scores(connection, found)
    settings.put(connection, _SCORED_WITH, calibration)
    return scores.read_scores(connection) if due else known, set(due)
