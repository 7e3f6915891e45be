"""Playing ability on the held-out third of each set, with norms fitted to the other two thirds.

With --development it is scored on those two thirds instead.
"""

from collections import Counter
from statistics import fmean, pstdev

import numpy as np
from scipy.stats import rankdata

from benchmarks import intervals, mixes, norms, render, sets, takes
from benchmarks.harness import in_parallel, measured, options, print_table, read_labels
from benchmarks.sets import Case
from benchmarks.synthetic_bands import band
from collection.ability.measures import Measures
from collection.ability.norms import Norms
from collection.ability.ratings.consensus import Verdict, consensus, human_agreement
from collection.ability.score import score
from collection.demo.band import play


class Judge:
    def __init__(self, chosen, is_development):
        self.chosen, self._is_development, self._measures = chosen, is_development, {}
        fitting = [case for case in norms.released(chosen) if not case.is_held_out]
        self.measure(fitting)
        self._norms = Norms.of(norms.fit_norms(fitting, self._measures))

    def scored(self, cases):
        """Keep the cases that this run may be scored on."""
        return [case for case in cases if case.is_held_out != self._is_development]

    def measure(self, cases):
        new = [case for case in cases if case not in self._measures]
        found = in_parallel(norms.measures_of, [case.path for case in new]) if new else []
        self._measures |= dict(zip(new, found, strict=True))

    def of(self, measures, column="ability"):
        value = getattr(score(measures, norms=self._norms), column)
        return np.nan if value is None else float(value)

    def __call__(self, cases, column="ability"):
        self.measure(cases)
        return np.array([self.of(self._measures[case], column) for case in cases])


def verdicts(path):
    return [Verdict(r["rater"], r["file"], float(r["rating"])) for r in read_labels(path)]


def median(values):
    return intervals.bootstrapped(np.nanmedian, values, digits=1)


def pianists(judge):
    masters = judge.scored(takes.pianists(judge.chosen))
    learners = judge(judge.scored(takes.learners(judge.chosen)))
    rows = [
        ["Pianists, median", len(masters), median(judge(masters))],
        ["Learners, median", len(learners), median(learners)],
    ]
    pieces = np.array([case.group for case in masters])
    wins = (judge(masters)[:, None] > learners).mean(axis=1)
    by_piece = [wins[pieces == piece].mean() for piece in sorted(set(pieces))]
    rows.append(["A pianist above a learner, by piece", len(by_piece), intervals.mean(by_piece)])
    firsts = [case for case in masters if case.path.stem.endswith("01")]
    for name in takes.SPOILINGS:
        lost = judge(firsts) - judge(judge.scored(takes.spoiled(judge.chosen, name)))
        rows.append([f"Points lost: {name}", len(lost), median(lost)])
    print_table("Pianists", ["", "n", ""], rows)


def processing(judge):
    chosen, rows = judge.chosen, []
    firsts = [case for case in takes.pianists(chosen) if case.path.stem.endswith("01")]
    cases = judge.scored(
        [*firsts[::2], *takes.learners(chosen)[::4], *sets.bands(chosen.data)[::5]]
    )
    for name in takes.PROCESSES:
        gains = judge(takes.processed(chosen, cases, name)) - judge(cases)
        rows.append([name, median(gains), np.abs(gains).max()])
    print_table(f"Points gained (n = {len(cases)})", ["", "median", "largest move"], rows)


def genres(judge):
    cases = judge.scored(sets.moods(judge.chosen.data))
    kinds, found = np.array([case.kind for case in cases]), judge(cases)
    top = Counter(kinds[np.argsort(-np.nan_to_num(found))[: len(cases) // 5]])
    rows = [
        [kind, (kinds == kind).sum(), median(found[kinds == kind]), top[kind] / top.total()]
        for kind in sorted(set(kinds))
    ]
    clips = judge.scored(sets.genres(judge.chosen.data) + sets.soloists(judge.chosen.data))
    for group in ("jazz blues classical", "pop disco reggae", "oboe", "guitar"):
        own = [case for case in clips if case.kind in group.split()]
        rows.append([f"Other sets: {group}", len(own), median(judge(own)), ""])
    print_table("Genres", ["", "n", "median", "share of the top fifth"], rows)


def listeners(judge):
    data = judge.chosen.data
    given = verdicts(data / "bands/ratings.csv")
    means, humans = consensus(given), human_agreement(given)
    published = {r["file"]: float(r["mean_z"]) for r in read_labels(data / "bands/published.csv")}
    print(f"\nOne listener against the rest: {fmean(humans):.2f}, sd {pstdev(humans):.2f}.")
    print(f"Mean z-scores are within {max(abs(means[f] - z) for f, z in published.items()):.4f}.")
    bands, rows = sets.bands(data), []
    for name, own in (("Bands, Pearson", judge.scored(bands)), ("All the bands", bands)):
        rows.append([name, len(own), intervals.pearson(judge(own), [means[c.group] for c in own])])
    means, learners = (
        consensus(verdicts(data / "learners/ratings.csv")),
        takes.learners(judge.chosen),
    )
    for piece in sorted({case.group for case in judge.scored(learners)}):
        own = [case for case in learners if case.group == piece]
        truth = rankdata([means[case.labels["midi"].name] for case in own])
        rows.append(
            [f"Learners, Spearman: {piece}", len(own), intervals.spearman(judge(own), truth)]
        )
    print_table("Against listeners", ["", "n", ""], rows)


def known_errors(judge, seeds):
    folder, rows = judge.chosen.cache / "synthetic", []
    paths = [mixes.written(folder / f"{seed}.flac", play, *band(seed)) for seed in seeds]
    cases = [Case(path, "synthesised band", path.name) for path in paths]
    for column, error in (("timing", "timing_error_ms"), ("intonation", "pitch_error_cents")):
        found, truth = judge(cases, column), np.array([-getattr(band(s)[1], error) for s in seeds])
        has = np.isfinite(found)
        rows.append([column, has.sum(), intervals.spearman(found[has], truth[has])])
    print_table("Synthesised bands against their known errors", ["", "n", "Spearman"], rows)
    truth = np.array([-band(seed)[1].timing_error_ms for seed in seeds])
    found, sureness = judge(cases, "timing"), judge(cases, "ability_confidence")
    order = [i for i in np.argsort(sureness, kind="stable") if np.isfinite(found[i])]
    misses = 100 * np.abs(rankdata(found[order]) - rankdata(truth[order])) / len(order)
    rows = [
        [
            f"{sureness[order][own[0]]:.2f} to {sureness[order][own[-1]]:.2f}",
            len(own),
            intervals.mean(misses[own]),
            intervals.spearman(found[order][own], truth[order][own]),
        ]
        for own in np.array_split(np.arange(len(order)), 3)
    ]
    print_table("Their timing", ["confidence", "n", "percentiles off", "Spearman"], rows)


def machines(judge):
    chosen = judge.chosen
    drummers = [Case(path, "drummer", path.name) for path in render.drummers(chosen).values()]
    groups = {"Game music, nearly all sequenced": sets.game_music(chosen.library)}
    groups |= {"Drummers": judge.scored(drummers)[:90], "Soloists": sets.soloists(chosen.data)}
    groups["Pianists and learners"] = takes.pianists(chosen) + takes.learners(chosen)
    flags = {name: judge(cases, "is_machine_timed") == 1 for name, cases in groups.items()}
    rows = [[name, len(own), own.sum(), intervals.share(own)] for name, own in flags.items()]
    print_table("Machine-timed", ["", "n", "flagged", "share"], rows)


def halves(path):
    return [Measures.of(measured(half)) for half in np.array_split(mixes.read(path), 2)]


def confidence(judge):
    """Two halves of one performance are played as well as each other, so their gap is error."""
    data = judge.chosen.data
    cases = judge.scored([*sets.moods(data), *sets.soloists(data), *sets.bands(data)])
    pairs = in_parallel(halves, [case.path for case in cases])
    errors = np.array([abs(judge.of(first) - judge.of(second)) for first, second in pairs])
    sureness = judge(cases, "ability_confidence")
    order = [i for i in np.argsort(sureness) if np.isfinite(errors[i] + sureness[i])]
    rows = [
        [
            f"{sureness[own[0]]:.2f} to {sureness[own[-1]]:.2f}",
            len(own),
            intervals.mean(errors[own]),
        ]
        for own in np.array_split(order, 3)
    ]
    print_table("Points between a track's two halves", ["confidence", "n", "mean"], rows)


if __name__ == "__main__":
    chosen = options(__doc__, library=True, quick=True, development=True)
    judge = Judge(chosen, chosen.development)
    for report in (pianists, processing, genres, listeners):
        report(judge)
    known_errors(judge, range(70) if chosen.development else range(1000, 1120))
    for report in () if chosen.quick else (machines, confidence):
        report(judge)
