"""How well `taste` finds the unplayed artists that simulated listeners would love.

A listener loves the famous records that AllMusic's editors gave either of two labels. The tags come
from models that never met the artist. The taste's settings were chosen without a third of the
artists, who are also scored alone.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import repeat

import numpy as np
from sklearn.linear_model import RidgeCV

from benchmarks import intervals
from benchmarks.harness import in_parallel, options, print_table
from collection.grouping.embedding import fit_basis
from collection.tagging.qualities import packed_qualities
from collection.taste import model
from collection.taste.liking import liking_of
from collection.taste.space import taste_space
from training.tagging.examples import all_examples
from training.tagging.held_out import held_out
from training.tagging.mood_words import MOOD_WORDS
from training.tagging.styles import genres_of

LISTENERS, RESAMPLINGS = 200, 200


@dataclass(frozen=True)
class Habit:
    known: float  # The share of the artists that they have come across.
    loved_played: float  # Of those artists' tracks: the share that is played if loved, and if not.
    others_played: float
    has_unlabelled: bool  # Whether the library also holds the unlabelled records, all unplayed.


HABITS = {"thorough": Habit(0.8, 1.0, 0.05, False), "patchy": Habit(0.6, 0.8, 0.1, True)}


@dataclass(frozen=True)
class Records:
    space: np.ndarray
    style_embeddings: np.ndarray
    artists: np.ndarray
    is_labelled: np.ndarray
    is_held_out: np.ndarray


def records_of(tagged):
    tracks = [one.track for one in tagged]
    scores = np.array([np.append(t["tag_scores"], (t["energy"], t["valence"])) for t in tracks])
    qualities = packed_qualities(scores, [track["tempo_bpm"] for track in tracks])
    return Records(
        taste_space(fit_basis(tracks).embed(tracks), qualities),
        np.array([track["style_embedding"][0] for track in tracks], "f4"),
        np.unique([one.case.group for one in tagged], return_inverse=True)[1],
        np.array([bool(genres_of(one.case)) for one in tagged]),
        np.array([one.case.is_held_out for one in tagged]),
    )


def labels_of(cases):
    """For each kind of label, a row of flags for each one that enough records have."""

    def moods(case):
        words = set(case.labels["moods"].split("; "))
        return {mood for mood, synonyms in MOOD_WORDS.items() if words & synonyms}

    kinds = {"genres": (genres_of, 20), "mood words": (moods, 30)}
    kinds["mood quadrants"] = lambda case: {case.labels["quadrant"]}, 20
    labels = {}
    for kind, (of, fewest) in kinds.items():
        given = [of(case) if genres_of(case) else set() for case in cases]
        counts = Counter(label for each in given for label in each)
        common = sorted(label for label, count in counts.items() if count >= fewest)
        labels[kind] = np.array([[label in each for each in given] for label in common])
    return labels


def listen(records, is_loved, habit, chance):
    """Return each record's plays, and which labelled ones are by artists that were never met."""
    count = len(is_loved)
    is_known = (chance.random(records.artists.max() + 1) < habit.known)[records.artists]
    is_played = chance.random(count) < np.where(is_loved, habit.loved_played, habit.others_played)
    plays = chance.geometric(np.where(is_loved, 1 / 8, 1 / 1.5)) * is_played
    return plays * (is_known & records.is_labelled), ~is_known & records.is_labelled


def fitted(records, plays, habit):
    rows = np.flatnonzero(records.is_labelled | habit.has_unlabelled)
    liking = liking_of(plays, np.zeros(len(plays), bool), np.full(len(plays), np.nan))
    return rows, model.fit_taste(records.space, rows, liking[rows], records.artists[rows])


def one_listener(records, labels, habit, seed):
    """Return which records are tested and loved, the two models' scores, and whether it passed."""
    chance = np.random.default_rng(seed)
    is_loved = labels[chance.choice(len(labels), 2, replace=False)].any(axis=0)
    plays, is_tested = listen(records, is_loved, habit, chance)
    rows, fit = fitted(records, plays, habit)
    ridge = RidgeCV(np.logspace(0, 5, 11)).fit(
        records.style_embeddings[rows], np.log1p(plays[rows])
    )
    return (
        is_tested,
        is_loved,
        fit.scores,
        ridge.predict(records.style_embeddings),
        fit.beats_chance,
    )


def mean_auc(listeners, column, weights):
    """`weights` says how often each record counts."""
    aucs = []
    for listener in listeners:
        rows = listener[0] & (weights > 0)
        if len(set(listener[1][rows])) == 2:
            truth, scores, counts = listener[1][rows], listener[column][rows], weights[rows]
            beats = scores[truth, None] > scores[~truth]
            aucs.append(np.average(beats, weights=np.outer(counts[truth], counts[~truth])))
    return np.mean(aucs)


def figures(records, labels, habit, seed):
    """The intervals come from resampling the artists, since all listeners share the records."""
    listeners = [one_listener(records, labels, habit, [seed, i]) for i in range(LISTENERS)]
    count, every = records.artists.max() + 1, np.ones(len(records.artists))
    draws = np.random.default_rng(0).multinomial(count, [1 / count] * count, RESAMPLINGS)

    def with_interval(statistic):
        low, high = np.percentile([statistic(d[records.artists]) for d in draws], [2.5, 97.5])
        return f"{statistic(every):.3f} ({low:.3f} to {high:.3f})"

    return [
        with_interval(lambda weights: mean_auc(listeners, 2, weights)),
        with_interval(lambda weights: mean_auc(listeners, 2, weights * records.is_held_out)),
        f"{mean_auc(listeners, 3, every):.3f}",
        with_interval(lambda w: mean_auc(listeners, 2, w) - mean_auc(listeners, 3, w)),
        intervals.share([listener[4] for listener in listeners]),
    ]


def fooled(records, share):
    """Tell for listeners who love artists at random whether they were given a taste."""
    for seed in range(LISTENERS):
        chance = np.random.default_rng([1, seed, int(100 * share)])
        is_loved = (chance.random(records.artists.max() + 1) < share)[records.artists]
        plays, _ = listen(records, is_loved, HABITS["thorough"], chance)
        yield fitted(records, plays, HABITS["thorough"])[1].beats_chance


def print_figures(tagged):
    hits = [one for one in tagged if one.case.kind == "hit"]
    records, labels = records_of(hits), labels_of([one.case for one in hits])
    cases = [(kind, habit) for habit in HABITS for kind in labels]
    arguments = [labels[kind] for kind, _ in cases], [HABITS[habit] for _, habit in cases]
    results = in_parallel(figures, repeat(records), *arguments, range(len(cases)))
    rows = [
        [f"two of {len(labels[kind])} {kind}", habit, *result]
        for (kind, habit), result in zip(cases, results, strict=True)
    ]
    headings = ["Loves", "Listening", "AUC", "held-out third", "ridge", "gain", "given a taste"]
    labelled = records.artists[records.is_labelled]
    title = f"{LISTENERS} listeners a row; {len(labelled)} records, {len(set(labelled))} artists"
    print_table(title, headings, rows)
    random = ([s, intervals.share(list(fooled(records, s)))] for s in (0.03, 0.2, 0.6))
    print_table("Listeners who love artists at random", ["Share loved", "given a taste"], random)


if __name__ == "__main__":
    print_figures(held_out(all_examples(options(__doc__, library=True))))
