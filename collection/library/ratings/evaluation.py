"""Imports listeners' ratings, tests the scores on them, and fits the scores to them."""

import logging
import os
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
from collection.exchange.file_names import FileNames
from collection.exchange.rating_sheets import read_ratings
from collection.exchange.text_files import parse_file
from collection.paths import PathName, absolute
from collection.pipeline.organise import calibration, scoring
from collection.results import Evaluation, ImportSummary
from collection.store import ratings, roots, scores
from collection.store.engine.database import Database
from collection.store.listings import rows_of
from collection.store.ratings import StoredRating
from collection.table import Table
from collection.text import searchable

TAGS = "(tags)"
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


def import_ratings(database: Database, file: PathName | None) -> ImportSummary:
    given = None if file is None else parse_file(absolute(file), read_ratings)
    with database.writing() as connection:
        known, unmatched = ratings.read_names(connection), []
        rows = [StoredRating(TAGS, "", path, stars, i) for stars, i, path, *_ in known if stars]
        if file is not None and given is not None:
            folders = [root.path for root in roots.read_roots(connection)]
            names = FileNames((row[1:] for row in known), os.path.dirname(absolute(file)), folders)
            ids, rows = {str(row[1]): [row[1]] for row in known}, []
            for r in given:
                found = (
                    ids.get(r.file, [])
                    if r.is_id
                    else names.find(r.file, r.title, r.artist, r.album)
                )
                item = r.file or f"{r.artist} - {r.title}"
                if len(found) != 1:
                    reason = f"fits {len(found)} tracks" if found else "is not in the library"
                    unmatched.append((r.line, item, reason))
                track_id = found[0] if len(found) == 1 else None
                rows.append(StoredRating(searchable(r.rater), r.trial, item, r.value, track_id))
        ratings.write_ratings(connection, rows)
    matched = [row.track_id for row in rows if row.track_id]
    report = Table(("line", "file", "reason"), tuple(unmatched))
    return ImportSummary(len(matched), len(set(matched)), report)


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
    found = (*stats.pearsonr(*pairs.T), *stats.spearmanr(*pairs.T))
    return (name, len(pairs), *map(float, found))


def evaluate(database: Database, plot: PathName | None) -> Evaluation:
    with database.reading() as connection:
        verdicts, tracks = _rated(connection)
    stored = rows_of(database, "tracks", ", ".join(_SCORES), (t["track_id"] for t in tracks))
    by_id = {row["track_id"]: row for row in stored}
    tracks = [track | by_id[track["track_id"]] for track in tracks]
    rows = (_correlations(name, tracks) for name in (*_SCORES, *_MEASURES))
    columns = ("track_id", "path", "title", "rating", "ability", "singing")
    humans = human_agreement(verdicts)
    evaluation = Evaluation(
        measures=Table(
            ("measure", "n", "pearson", "pearson_p", "spearman", "spearman_p"),
            tuple(row for row in rows if row[1]),
        ),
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
