"""The stage that scores the tracks. A score rests on one track, so only new ones need it.

Scores of two versions are never ranked together. After an upgrade the earlier release's stay until
nearly all the tracks have been analysed again, and then they are all replaced at once.
"""

import logging
from collections.abc import Mapping, Set
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection

from collection.ability.terms import WEIGHTS
from collection.features.arrays import IntArray
from collection.store import descriptors, scores, settings
from collection.store.bulk import batches
from collection.text import counted

NEARLY_ALL = 0.9  # Of an upgraded library: from this share on, what is new in it is used.
AWAITING_ANALYSIS = "not analysed since the upgrade"
AWAITING_THE_REST = "waiting until the rest of the library has been analysed again"
_SCORED_WITH = "scored_with"

log = logging.getLogger(__name__)


def keeps_earlier_scores(connection: Connection) -> bool:
    """Tell whether too few tracks have been analysed since an upgrade to replace the scores."""
    if not settings.has_earlier_scores(connection):
        return False
    behind, count = scores.count_behind(connection)
    return count - behind < NEARLY_ALL * count


def score_tracks(connection: Connection, analysed: IntArray, new: Set[int]) -> set[int]:
    """Score the tracks that are due, and return their ids."""
    is_current = "scores" not in settings.outdated(connection)
    if settings.has_earlier_scores(connection):
        is_held = keeps_earlier_scores(connection)
        settings.put(connection, settings.HAS_EARLIER_SCORES, is_held or None)
        is_current &= is_held
        if not is_held:
            _calibrate_again(connection)
        if behind := scores.count_behind(connection)[0]:
            meanwhile = "The earlier scores stay" if is_held else "Those are unranked"
            log.warning(
                "Not yet analysed since the upgrade: %s. %s for now.",
                counted(behind, "track"),
                meanwhile,
            )
    calibration = scores.read_calibration(connection)
    is_current &= calibration == settings.get(connection, _SCORED_WITH)
    settings.put(connection, _SCORED_WITH, calibration)
    if due := set(new if is_current else analysed.tolist()):
        _score(connection, due)
    return due


def _calibrate_again(connection: Connection) -> None:
    """Weights that were fitted to other terms mean nothing, but the ratings behind them remain."""
    if calibrated := scores.read_calibration(connection):
        from collection.pipeline.organise.calibration import fit_calibration, read_rated

        fit_calibration(connection, read_rated(connection)[1])
        for name in sorted(calibrated.keys() - scores.read_calibration(connection).keys()):
            log.warning(
                "Your ratings do not improve on the new %s, so it has its usual weights. "
                "They are all kept. For the figures: collection ratings calibrate",
                name,
            )


def _score(connection: Connection, track_ids: Set[int]) -> None:
    from collection.ability.measures import MEASURE_NAMES, Measures
    from collection.ability.score import score

    is_held = bool(settings.get(connection, settings.HAS_EARLIER_SCORES))
    weights = WEIGHTS if is_held else scores.read_weights(connection)
    measured = descriptors.read_descriptors(connection, MEASURE_NAMES, list(track_ids))
    for batch in batches(measured, 2000):
        scored = {track["track_id"]: score(Measures.of(track), weights) for track in batch}
        music = [track_id for track_id, result in scored.items() if result.is_music]
        for track_id, columns in _kept_back(connection, music, is_held=is_held).items():
            scored[track_id] = replace(scored[track_id], **columns)
        scores.write_scores(connection, scored)


def _kept_back(
    connection: Connection, track_ids: list[int], *, is_held: bool
) -> Mapping[int, Mapping[str, Any]]:
    """Return what stands in place of each score that is not of the ranked version."""
    blank = dict.fromkeys(scores.ABILITY_COLUMNS)
    if is_held:
        waiting = dict.fromkeys(track_ids, blank | {"ability_note": AWAITING_THE_REST})
        return waiting | scores.read_abilities(connection, track_ids)
    behind = scores.read_behind(connection, track_ids)
    return dict.fromkeys(behind, blank | {"ability_note": AWAITING_ANALYSIS})
