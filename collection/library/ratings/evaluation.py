"""Tests the scores on listeners' ratings, and fits the scores to them."""

import logging
from collections.abc import Mapping, Sequence
from statistics import fmean, pstdev
from typing import Any

import numpy as np
from scipy import stats
from sqlalchemy import Connection

from collection.ability.measures import MEASURE_NAMES
from collection.ability.ratings.consensus import Verdict, human_agreement
from collection.ability.singing.ranks import BASELINE, PROPOSED
from collection.ability.terms import COMMAND_MEASURES, FAULT_MEASURES, SUNG_SIGNS, WEIGHTS
from collection.errors import CollectionError
from collection.paths import PathName, absolute
from collection.pipeline.organise import calibration, scoring
from collection.results import Evaluation
from collection.store import scores
from collection.store.engine.database import Database
from collection.store.listings import by_track
from collection.table import Table

_SCORES = ("ability", "timing", "intonation", "singing", "technique", "dynamics")
_ENTROPIES = ("rhythm_entropy", "pitch_entropy", "section_rhythm_entropy", "section_pitch_entropy")
# No score rests on these, but a listener's ratings may follow them.
_DESCRIPTIVE = (
    *("uneven_beats_ms", "pulse_clarity", "tempo_wander", "hesitations_per_min", "uneven_notes_ms"),
    *("interval_misfit", "stalls_per_min", "fullness", "uneven_attacks"),
)
_PLAYING = (*FAULT_MEASURES, *COMMAND_MEASURES, *_DESCRIPTIVE)
_SINGING = ("pitch_error_cents", *SUNG_SIGNS, "jitter_cents", *BASELINE, *PROPOSED)
_MEASURES = tuple(dict.fromkeys((*_PLAYING, *_ENTROPIES, *_SINGING)))

log = logging.getLogger(__name__)


def _rated(connection: Connection) -> tuple[list[Verdict], list[calibration.RatedTrack]]:
    names = tuple({*MEASURE_NAMES, *_MEASURES, "path", "title"})
    verdicts, tracks = calibration.read_rated(connection, names)
    if len(tracks) < 3:
        raise CollectionError(
            "That needs ratings that differ, for at least 3 analysed tracks. "
            "Load some: collection ratings import FILE"
        )
    return verdicts, tracks


def _correlations(name: str, tracks: Sequence[Mapping[str, Any]]) -> tuple[Any, ...]:
    pairs = np.array([(t[name], t["rating"]) for t in tracks if t[name] is not None]).reshape(-1, 2)
    if len(pairs) < 3 or not np.ptp(pairs, axis=0).all():
        return (name, len(pairs), None, None, None, None)
    return (name, len(pairs), *map(float, (*stats.pearsonr(*pairs.T), *stats.spearmanr(*pairs.T))))


def evaluate(database: Database, plot: PathName | None) -> Evaluation:
    verdicts, tracks = database.read(_rated)
    stored = by_track(database, "tracks", ", ".join(_SCORES), (t["track_id"] for t in tracks))
    tracks = [track | stored[track["track_id"]] for track in tracks]
    rows = (_correlations(name, tracks) for name in (*_SCORES, *_MEASURES))
    columns = ("track_id", "path", "title", "rating", "ability", "singing")
    figures = ("measure", "n", "pearson", "pearson_p", "spearman", "spearman_p")
    humans = human_agreement(verdicts)
    evaluation = Evaluation(
        measures=Table(figures, tuple(row for row in rows if row[1])),
        tracks=Table(columns, tuple(tuple(track[name] for name in columns) for track in tracks)),
        raters=len({verdict.rater for verdict in verdicts}),
        human_pearson=fmean(humans) if humans else None,
        human_sd=pstdev(humans) if humans else None,
    )
    if plot is not None:
        from collection.plots import plot_ratings

        plot_ratings(evaluation.tracks, absolute(plot))
    return evaluation


def calibrate_scores(database: Database, is_undone: bool) -> Table:
    from collection.pipeline.organise.stages import organise

    with database.writing() as connection:
        before = scores.read_calibration(connection)
        report = Table(calibration.COLUMNS, ())
        if is_undone:
            scores.write_calibration(connection, {})
        elif scoring.keeps_earlier_scores(connection):
            log.warning("Since the upgrade, a fit must wait for: collection index")
            report = Table(report.columns, tuple(map(calibration.unfitted, WEIGHTS)))
        else:
            report = calibration.fit_calibration(connection, _rated(connection)[1])
        if scores.read_calibration(connection) != before:
            organise(connection)
    return report
