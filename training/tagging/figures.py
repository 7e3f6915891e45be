"""Prints the figures of the held-out tags, with intervals that resample whole artists."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.stats import rankdata

from benchmarks import intervals
from benchmarks.harness import print_table
from collection.features.arrays import BoolArray, FloatArray
from collection.features.learned.vocabulary import LIKELY, MAIN_MOODS, MOODS, PLACES
from collection.tagging.model import FAMILIES
from training.tagging import feelings
from training.tagging.held_out import Tagged
from training.tagging.mood_words import MOOD_WORDS
from training.tagging.styles import GENRES, TEN_GENRES, family_of, genres_of

GOOD_ENOUGH_AUC = 0.75


def f_measures(truth: BoolArray, said: BoolArray) -> FloatArray:
    return np.asarray(
        2 * (truth & said).sum(axis=0) / (truth.sum(axis=0) + said.sum(axis=0)).clip(1)
    )


def auc(truth: BoolArray, scores: FloatArray) -> float:
    count = truth.sum()
    return float(
        (rankdata(scores)[truth].sum() - count * (count + 1) / 2) / max(1, count * (~truth).sum())
    )


def mean_pearson(ours: FloatArray, theirs: FloatArray) -> float:
    return float(np.mean(list(map(intervals.correlation, ours.T, theirs.T))))


def _row(name: str, tracks: Sequence[Tagged], statistic: Callable, *columns: np.ndarray) -> list:
    groups = [one.case.group for one in tracks]
    return [name, len(tracks), intervals.bootstrapped(statistic, *columns, groups=groups)]


def _scores(tracks: Sequence[Tagged], tags: Sequence[str]) -> FloatArray:
    return np.array([one.track["tag_scores"][[PLACES[tag] for tag in tags]] for one in tracks])


def _print_styles(
    title: str, tracks: Sequence[Tagged], styles: Sequence[str], truth: BoolArray, counted: int
) -> None:
    said = np.array([np.isin(styles, list(one.listed)) for one in tracks])
    areas = map(auc, truth.T, _scores(tracks, styles).T)
    rows = list(zip(styles, truth.sum(axis=0), f_measures(truth, said), areas, strict=True))
    columns = truth[:, :counted], said[:, :counted]
    mean = _row(f"Mean of {counted}", tracks, lambda a, b: f_measures(a, b).mean(), *columns)
    print_table(title, ["", "n", "F-measure", "AUC"], [*rows, [*mean, ""]])


def print_styles(tagged: Sequence[Tagged]) -> None:
    hits = [one for one in tagged if genres_of(one.case)]
    truth = np.array([np.isin(list(GENRES.values()), list(genres_of(one.case))) for one in hits])
    _print_styles("AllMusic's genres", hits, list(GENRES), truth, len(TEN_GENRES))
    dance = [one for one in tagged if family_of(one.case)]
    truth = np.array([np.array(FAMILIES) == family_of(one.case) for one in dance])
    _print_styles("Families of dance music", dance, FAMILIES, truth, len(FAMILIES))
    club = [one for one in dance if family_of(one.case) not in ("breakbeat", "downtempo")]
    others = [one for one in hits if "electronic" not in genres_of(one.case)]
    shares = {
        "Club music whose `style` is hip-hop": [
            t.track["likeliest_style"] == "hip-hop" for t in club
        ],
        "Club music with the tag hip-hop": ["hip-hop" in one.listed for one in club],
        "Club music with the tag dance": ["dance" in one.listed for one in club],
        "Records that are not electronic, with the tag dance": [
            "dance" in t.listed for t in others
        ],
    }
    rows = [[name, len(hits), intervals.share(hits)] for name, hits in shares.items()]
    print_table("Dance music", ["", "n", "share"], rows)


def print_feelings(tagged: Sequence[Tagged]) -> None:
    placed = [one for one in tagged if one.case.labels.get("quadrant")]
    truth, rows = feelings.quadrants([one.case for one in placed]) > 0, []
    for name, labels in zip(("energy", "valence"), truth.T, strict=True):
        rows.append(_row(f"`{name}`, AUC", placed, auc, labels, [t.track[name] for t in placed]))
    heard = [one for one in tagged if one.case.set_name == "moods"]
    columns = _scores(heard, MAIN_MOODS), feelings.felt([one.case for one in heard])
    rows.append(
        _row("The main moods against listeners, mean Pearson", heard, mean_pearson, *columns)
    )
    sexes = np.array([feelings.is_female(t.case, t.track["vocal_probability"]) for t in tagged])
    songs, truth = [tagged[row] for row in np.flatnonzero(sexes >= 0)], sexes[sexes >= 0] > 0
    said = _scores(songs, ["female vocals"])[:, 0] >= LIKELY
    rows.append(_row("Female vocals, F-measure", songs, f_measures, truth, said))
    print_table("Feelings and voices", ["", "n", ""], rows)


def print_mood_words(dealings: Sequence[Sequence[Tagged]]) -> None:
    """A rare word's AUC swings with how the folds are dealt, so it is a mean over several ways."""
    each = [[one for one in tagged if one.case.kind == "hit"] for tagged in dealings]
    hits = each[0]
    truth = feelings.worded([one.case for one in hits]) > 0
    outputs = (np.array([one.mood_words for one in tagged]) for tagged in each)
    areas = np.mean([list(map(auc, truth.T, words.T)) for words in outputs], axis=0)
    rows = [
        [
            mood,
            count,
            area,
            "yes" * (mood in MOODS),
            "yes" * bool(area > GOOD_ENOUGH_AUC),
        ]
        for mood, count, area in zip(MOOD_WORDS, truth.sum(axis=0), areas, strict=True)
    ]
    headings = ["", "records", "AUC", "is a tag", "is good enough"]
    print_table(f"Mood words (n = {len(hits)})", headings, sorted(rows, key=lambda row: -row[2]))
