"""Prints the figures of scores that were each given by a model fitted without their group."""

from collections.abc import Iterator
from itertools import permutations
from typing import Any

import numpy as np
from scipy.stats import rankdata

from benchmarks import intervals
from benchmarks.harness import print_table
from benchmarks.intervals import correlation
from benchmarks.synthetic_bands import band
from collection.ability.judgement import SCORES
from collection.features.arrays import BoolArray, FloatArray, IntArray
from training.ability.processes import PROCESSES
from training.ability.table import GENRES, Table, groups_of
from training.rankings import LISTED, Figure, auc, one_artist

Row = list[object]
GOALS = {
    "A virtuoso above a raw band": 0.87,
    "Above the other records": 0.70,
    "Two songs by one artist, Pearson": 0.45,
    "Any record above any loosened one": 0.92,
    "Points that loosening costs": 20,
    "Bands, Pearson": 0.65,
    "A slow master above a learner": 0.90,
    "Points lost to jitter, stalls and wrong notes": 15,
    "Learners within a piece, Spearman": 0.45,
    "A player above the computer": 0.75,
    "Convincing within a phrase, Spearman": 0.30,
}
_FEWEST_TAKES = 5  # Of a phrase, for a correlation within it.


def _above(table: Table, ability: FloatArray, better: BoolArray, worse: BoolArray) -> Row:
    """Three pieces are too few to resample, so each learner counts as a group."""
    rows, groups = better | worse, np.where(table.of("learners"), table.source, table.group)
    figure = Figure(auc, (ability[rows], better[rows]), groups[rows])
    return [f"{better.sum()}; {worse.sum()}", figure]


def _lost(table: Table, ability: FloatArray, role: str) -> Row:
    original, changed = table.changed(role).T
    lost, groups = ability[original] - ability[changed], table.group[original]
    return [len(lost), Figure(np.median, [lost], groups, digits=1)]


def _one_artist(table: Table, ability: FloatArray) -> Row:
    rows = table.is_plain & table.of("hits")
    return one_artist(ability[rows], table.group[rows])


def _within(table: Table, ability: FloatArray, groups: list[list[int]]) -> tuple[FloatArray, ...]:
    """Return the ranks of the scores and of the ratings within each group, from -0.5 to 0.5."""
    return tuple(
        np.concatenate([(rankdata(values[rows]) - 0.5) / len(rows) - 0.5 for rows in groups])
        for values in (ability, table.rating)
    )


def _records(table: Table, ability: FloatArray) -> Iterator[Row]:
    hits, reputation = table.is_plain & table.of("hits"), table.label("reputation")
    virtuosi, raw = (hits & (reputation == name) for name in ("virtuoso", "raw"))
    loosened = table.role == "loosened"
    yield ["A virtuoso above a raw band", *_above(table, ability, virtuosi, raw)]
    yield ["Above the other records", *_above(table, ability, virtuosi, hits & ~virtuosi & ~raw)]
    yield ["Two songs by one artist, Pearson", *_one_artist(table, ability)]
    yield ["Any record above any loosened one", *_above(table, ability, hits, loosened)]
    yield ["Points that loosening costs", *_lost(table, ability, "loosened")]
    sloppy = loosened & (reputation == "virtuoso")
    yield ["A raw band above a loosened virtuoso", *_above(table, ability, raw, sloppy)]
    bands = table.is_plain & table.of("bands")
    yield [
        "Bands, Pearson",
        bands.sum(),
        Figure(correlation, (ability[bands], table.rating[bands])),
    ]
    moods = table.is_plain & table.of("moods")

    def spread(values: FloatArray, genres: FloatArray) -> float:
        return float(np.ptp([np.median(values[genres == genre]) for genre in GENRES]))

    columns = ability[moods], table.label("genre")[moods]
    figure = Figure(spread, columns, table.group[moods], digits=1)
    yield ["Spread of the genres' medians", moods.sum(), figure]


def _pianists(table: Table, ability: FloatArray) -> Iterator[Row]:
    learners = table.is_plain & table.of("learners")
    masters, transcribed = (
        table.is_plain & (table.label("pace") == "slow"),
        table.role == "transcribed",
    )
    yield ["A slow master above a learner", *_above(table, ability, masters, learners)]
    yield ["The same, with a transcriber's errors", *_above(table, ability, transcribed, learners)]
    yield ["A master above that copy (0.5 is fair)", *_above(table, ability, masters, transcribed)]
    yield ["Points lost to jitter, stalls and wrong notes", *_lost(table, ability, "fumbled")]
    yield ["Points lost to false starts", *_lost(table, ability, "restarted")]
    ranks = _within(table, ability, groups_of(table.group, learners))
    yield ["Learners within a piece, Spearman", learners.sum(), Figure(correlation, ranks)]
    phrases, is_computer = table.is_plain & table.of("phrases"), table.label("is_computer") == "1"
    pairs = [pair for rows in groups_of(table.phrase, phrases) for pair in permutations(rows, 2)]
    player, computer = np.array([(i, j) for i, j in pairs if is_computer[j] > is_computer[i]]).T
    wins = ability[player] > ability[computer]
    figure = Figure(np.mean, [wins], table.phrase[player])
    yield ["A player above the computer", len(set(table.phrase[player])), figure]
    for name, is_chosen in (("", phrases), (", players alone", phrases & ~is_computer)):
        takes = [rows for rows in groups_of(table.phrase, is_chosen) if len(rows) >= _FEWEST_TAKES]
        figure = Figure(
            correlation, _within(table, ability, takes), table.phrase[np.concatenate(takes)]
        )
        yield [f"Convincing within a phrase, Spearman{name}", len(takes), figure]


def _known_errors(table: Table, scores: FloatArray) -> Iterator[Row]:
    rows = np.flatnonzero(table.of("known errors"))
    players = [band(int(table.examples[row].source.name))[1] for row in rows]
    for name, error in (("timing", "timing_error_ms"), ("intonation", "pitch_error_cents")):
        truth = [-getattr(player, error) for player in players]
        figure = intervals.spearman(scores[rows, SCORES.index(name)], truth)
        yield [f"Known errors of {name}, Spearman", len(rows), figure]


def _moves(table: Table, ability: FloatArray) -> Iterator[Row]:
    for process in PROCESSES:
        moves = np.diff(ability[table.changed(process)])[:, 0]
        sizes = np.quantile(np.abs(moves), (0.5, 0.9, 1))
        yield [process, len(moves), *(f"{value:.1f}" for value in (np.median(moves), *sizes))]


def _gaps(table: Table, ability: FloatArray, confidence: FloatArray) -> Iterator[Row]:
    halves: IntArray = table.halves(np.ones(len(ability), bool))
    gaps, sureness = (
        np.abs(np.diff(ability[halves])[:, 0]),
        confidence[table.original[halves[:, 0]]],
    )
    for third in np.array_split(np.argsort(sureness), 3):
        span = f"{sureness[third[0]]:.2f} to {sureness[third[-1]]:.2f}"
        yield [span, len(third), intervals.bootstrapped(np.mean, gaps[third], digits=1)]
    yield ["Spearman", len(gaps), intervals.spearman(sureness, gaps)]


def goals_likely_met(table: Table, ability: FloatArray) -> float:
    """Add up the chances that the figures of this table reach their goals."""
    rows: list[Any] = [*_records(table, ability), *_pianists(table, ability)]
    figures = {name: figure for name, _, figure in rows}
    return sum(figures[name].chance_of_reaching(goal) for name, goal in GOALS.items())


def print_figures(table: Table, scores: FloatArray, confidence: FloatArray) -> None:
    ability = scores[:, 0]
    rows = (*_records(table, ability), *_pianists(table, ability), *_known_errors(table, scores))
    print_table("Cross-validated by artist, piece or player", ["", "n", ""], rows)
    headings = ["", "n", "median change", "median move", "ninth decile", "largest"]
    print_table("What does not change the playing", headings, _moves(table, ability))
    headings = ["confidence of the whole", "n", "mean"]
    print_table("Points between a track's two halves", headings, _gaps(table, ability, confidence))
    sets = groups_of(table.set_name, table.is_plain)
    medians = (
        [table.set_name[rows[0]], len(rows), *np.median(scores[rows], axis=0)] for rows in sets
    )
    print_table("Medians", ["", "n", *SCORES], medians)


def print_ends(table: Table, ability: FloatArray) -> None:
    """List the best and the worst of the famous records, to be read as a musician would."""
    hits = np.flatnonzero(table.is_plain & table.of("hits"))
    ranked, labels = hits[np.argsort(-ability[hits])], ("artist", "genres", "reputation")
    for title, rows in (("The top", ranked[:LISTED]), ("The bottom", ranked[::-1][:LISTED])):
        lines = (
            [
                f"{ability[row]:.0f}",
                table.source[row],
                *map(table.examples[row].source.labels.get, labels),
            ]
            for row in rows
        )
        print_table(title, ["ability", "clip", *labels], lines)
