"""Imports listeners' ratings, tests the scores on them, and fits the scores to them."""

import os
from collections.abc import Mapping, Sequence
from statistics import fmean, pstdev
from typing import Any

import numpy as np
from scipy import stats
from sqlalchemy import Connection

from collection.ability.measures import MEASURE_NAMES, Measures
from collection.ability.ratings import fit
from collection.ability.ratings.consensus import Verdict, consensus, human_agreement
from collection.ability.score import score, term_values
from collection.ability.singing.ranks import BASELINE, PROPOSED
from collection.ability.terms import PLAYING, SINGING, WEIGHTS
from collection.errors import CollectionError
from collection.exchange.file_names import FileNames
from collection.exchange.rating_sheets import read_ratings
from collection.exchange.text_files import parse_file
from collection.paths import PathName, absolute
from collection.results import Evaluation, ImportSummary
from collection.store.engine.database import Database
from collection.store.writes import descriptors, ratings, roots, scores
from collection.store.writes.ratings import StoredRating
from collection.table import Table
from collection.text import searchable

TAGS = "(tags)"
_SCORES = ("ability", "timing", "intonation", "singing", "technique", "dynamics")
_ENTROPIES = ("rhythm_entropy", "pitch_entropy", "section_rhythm_entropy", "section_pitch_entropy")
_MEASURES = tuple(dict.fromkeys((*PLAYING, *_ENTROPIES, *SINGING, *BASELINE, *PROPOSED)))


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


def _rated(connection: Connection) -> tuple[list[Verdict], list[dict[str, Any]]]:
    """The verdicts, and each rated track's measures with its `rating`."""
    verdicts = [
        Verdict(r.rater, r.track_id or r.file, r.value, is_choice=bool(r.trial))
        for r in ratings.read_ratings(connection)
    ]
    means = consensus(verdicts)
    names = tuple({*MEASURE_NAMES, *_MEASURES, "path", "title"})
    found = descriptors.read_descriptors(
        connection, names, [i for i in means if isinstance(i, int)]
    )
    tracks = [track | {"rating": means[track["track_id"]]} for track in found]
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
        weights = scores.read_weights(connection)
    tracks = [track | vars(score(Measures.of(track), weights)) for track in tracks]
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

    rows: list[tuple[Any, ...]] = []
    with database.writing() as connection:
        before = scores.read_calibration(connection)
        fitted = {} if is_undone else dict(before)
        tracks = (
            [] if is_undone else [t for t in _rated(connection)[1] if score(Measures.of(t)).ability]
        )
        for name in () if is_undone else WEIGHTS:
            own = [t for t in tracks if t["is_solo_voice"] == (name == "singing")]
            if len(own) < fit.FEWEST_TRACKS:
                rows.append((name, len(own), None, None, False))
                continue
            terms = np.array([term_values(name, Measures.of(track)) for track in own])
            found = fit.calibrate(terms, np.array([t["rating"] for t in own]), WEIGHTS[name])
            is_gain = found.after > max(0, found.before + fit.LEAST_GAIN)
            fitted.pop(name, None)
            fitted |= {name: list(found.weights)} if is_gain else {}
            rows.append((name, len(own), found.before, found.after, is_gain))
        if fitted != before:
            scores.write_calibration(connection, fitted)
            organise(connection)
    return Table(("score", "n", "pearson_before", "pearson_after", "is_applied"), tuple(rows))
