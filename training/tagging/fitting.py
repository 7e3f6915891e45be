"""Fits each output: a kernel ridge regression, and a scale for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, PredefinedSplit

from benchmarks.intervals import correlation
from collection.features.arrays import FloatArray, IntArray
from collection.features.learned.activations import NETWORKS
from collection.features.learned.evidence import OUTPUTS as NETWORK_TAGS
from collection.features.learned.network import EMBEDDING_SIZE, network
from collection.features.learned.vocabulary import LIKELY_STYLE, MAIN_MOODS, MOODS, STYLES
from collection.tagging.inputs import COLUMNS, joined_inputs
from collection.tagging.model import FAMILIES, TagModel
from training.regression import fit_to_shares
from training.tagging import feelings
from training.tagging.examples import Example
from training.tagging.mood_words import MOOD_WORDS
from training.tagging.ridge import Linear, fit_ridge, folds_of
from training.tagging.space import LANDMARKS, fit_space, nystroem
from training.tagging.styles import RAP, family_of, importance, style_truth

FAMILY_STRENGTHS = (1.0, 3.0, 10.0, 30.0)  # Inverses of the penalty.
LOWEST_EDGE = 0.15  # A style that is less probable than this is never called likely.
LISTENERS_SHARES = np.linspace(0.5, 1, 6)  # Of a main mood. The rest is from AllMusic's words.
MAIN_SHARE, FURTHER_SHARE = 0.25, 0.15  # Of released tracks, which score over 50 for a mood.
STEEPNESS = 1.5  # The log odds for one standard deviation of a mood, of energy or of valence.
# The networks met far more music than we have, so their own tags are a second opinion.
SECOND_OPINIONS = {s: f"msd.{s}" for s in STYLES if f"msd.{s}" in NETWORK_TAGS}
SECOND_OPINIONS |= {"classical": "mtt.classical", "new age": "mtt.new_age"}
SECOND_OPINIONS |= {"downtempo": "msd.chillout", "female": "msd.female_vocalists"}


def _network_tags() -> FloatArray:
    """Return the weights that give each of NETWORK_TAGS from an embedding, but for a constant."""
    weights, unit = (
        np.zeros((len(NETWORKS) * EMBEDDING_SIZE, len(NETWORK_TAGS))),
        np.eye(EMBEDDING_SIZE),
    )
    for part, name in zip(np.split(weights, 2), NETWORKS, strict=True):
        is_its = np.char.startswith(NETWORK_TAGS, name.lower())
        part[:, is_its] = network(name).logits(unit) - network(name).logits(0 * unit)
    return weights


@dataclass(frozen=True)
class Fit:
    model: TagModel
    candidates: TagModel  # Its outputs are MOOD_WORDS, whether they are good enough or not.


class _Fitter:
    def __init__(self, examples: Sequence[Example]) -> None:
        self.cases = [example.case for example in examples]
        inputs = joined_inputs([example.track for example in examples])
        self.weights = importance(self.cases)
        self._folds = folds_of([case.group for case in self.cases], seed=-1)
        # An unknown style is taken as absent here, since each pattern of gaps costs a fit.
        tasks = [np.nan_to_num(style_truth(self.cases)), feelings.worded(self.cases)]
        tasks += [feelings.felt(self.cases), feelings.energy_and_valence(self.cases)]
        self.space = fit_space(inputs, tasks, self.weights, self._folds)
        self._features, self._whitening = nystroem(self.space, inputs)
        self._embeddings, self._network_tags = (
            inputs[:, COLUMNS["style_embedding"]],
            _network_tags(),
        )
        self.is_released = np.array(
            [e.case.kind == "hit" or e.case.set_name == "moods" for e in examples]
        )

    def ridge(self, truth: FloatArray) -> Linear:
        """Fit weights for the landmarks, with zeros for the embedding, and then a bias."""
        return self._of_landmarks(fit_ridge(self._features, truth, self.weights, self._folds))

    def softmax(self, classes: IntArray) -> Linear:
        """Fit a multinomial regression in which each class counts alike. -1 is for no class."""
        known = classes >= 0
        search = GridSearchCV(
            LogisticRegression(class_weight="balanced", max_iter=500),
            {"C": FAMILY_STRENGTHS},
            scoring="f1_macro",
            cv=PredefinedSplit(self._folds[known]),
        )
        regression = search.fit(self._features[known], classes[known]).best_estimator_
        weights = np.vstack([regression.coef_.T, regression.intercept_])
        return self._of_landmarks(Linear(weights, regression.decision_function(self._features)))

    def _of_landmarks(self, fitted: Linear) -> Linear:
        zeros = np.zeros((self._embeddings.shape[1], fitted.weights.shape[1]))
        weights = np.vstack([self._whitening @ fitted.weights[:-1], zeros, fitted.weights[-1]])
        return replace(fitted, weights=weights)

    def probabilities(self, names: Sequence[str], truth: FloatArray) -> list[Linear]:
        """Fit log odds, by Platt's method, to each regression and its second opinion."""
        regressions, calibrated = self.ridge(truth), []
        for name, column, labels in zip(names, np.eye(len(names)), truth.T, strict=True):
            opinions, known = [regressions.mixed(column[:, None])], np.isfinite(labels)
            if name in SECOND_OPINIONS:
                weights = self._network_tags[:, [NETWORK_TAGS.index(SECOND_OPINIONS[name])]]
                opinions.append(
                    Linear(np.pad(weights, ((LANDMARKS, 1), (0, 0))), self._embeddings @ weights)
                )
            both = Linear.joined(opinions).standardised(known)
            fitted = fit_to_shares(both.held_out[known], labels[known], self.weights[known], 0.3)
            calibrated.append(both.mixed(fitted[:-1, None], fitted[-1]))
        return calibrated

    def model(self, outputs: Linear) -> TagModel:
        parts = np.split(outputs.weights.astype(np.float32), [LANDMARKS, -1])
        return TagModel(self.space, parts[0], parts[1], parts[2][0])


def _at_best_edge(style: Linear, truth: FloatArray, weights: FloatArray) -> Linear:
    """Shift log odds so that a style is likely where its held-out F-measure is highest.

    For true probabilities that is at half of that F-measure (Lipton, Elkan and Naryanaswamy 2014).
    """
    known = np.isfinite(truth)
    chances, truth, weights = expit(style.held_out[known, 0]), truth[known], weights[known]
    said = chances >= np.linspace(0.05, 0.6, 56)[:, None]
    best = np.max(2 * (said * truth) @ weights / ((said + truth) @ weights))
    return style.mixed(np.eye(1), logit(LIKELY_STYLE / 100) - logit(max(best / 2, LOWEST_EDGE)))


def _styles(fitter: _Fitter) -> Linear:
    others = [style for style in STYLES if style not in FAMILIES]
    truth = style_truth(fitter.cases)[:, ~np.isin(STYLES, FAMILIES)]
    fitted = {
        name: _at_best_edge(style, labels, fitter.weights)
        for name, style, labels in zip(
            others, fitter.probabilities(others, truth), truth.T, strict=True
        )
    }
    # The guide files rap under breakbeat, which would then be learned as "has a rapper".
    named = (None if case.group in RAP else family_of(case) for case in fitter.cases)
    families = fitter.softmax(np.array([FAMILIES.index(name) if name else -1 for name in named]))
    fitted |= {
        name: families.mixed(column[:, None])
        for name, column in zip(FAMILIES, np.eye(len(FAMILIES)), strict=True)
    }
    return Linear.joined([fitted[style] for style in STYLES])


def _mood_words(fitter: _Fitter) -> Linear:
    truth = feelings.worded(fitter.cases)
    truth /= np.nanstd(truth, axis=0).clip(0.1)
    return fitter.ridge(truth).reduced(truth).standardised(fitter.is_released)


def _moods(fitter: _Fitter, words: Linear) -> Linear:
    felt = feelings.felt(fitter.cases)
    listeners = fitter.ridge(felt).reduced(felt).standardised(fitter.is_released)
    picks = np.array(list(MOOD_WORDS))[:, None] == np.array(MOODS)
    is_heard = np.isfinite(felt[:, 0])

    def blended(share: float) -> Linear:
        shares = share * np.isin(MOODS, MAIN_MOODS)
        mixing = np.vstack([np.eye(len(MAIN_MOODS), len(MOODS)) * shares, picks * (1 - shares)])
        return Linear.joined([listeners, words]).mixed(mixing)

    def agreement(moods: Linear) -> float:
        return sum(map(correlation, moods.held_out[is_heard].T, felt[is_heard].T))

    moods = max(map(blended, LISTENERS_SHARES), key=agreement).standardised(fitter.is_released)
    edges = [
        np.quantile(column, 1 - (MAIN_SHARE if mood in MAIN_MOODS else FURTHER_SHARE))
        for mood, column in zip(MOODS, moods.held_out[fitter.is_released].T, strict=True)
    ]
    return moods.mixed(STEEPNESS * np.eye(len(MOODS)), -STEEPNESS * np.array(edges))


def fit(examples: Sequence[Example]) -> Fit:
    fitter = _Fitter(examples)
    words = _mood_words(fitter)
    sexes = np.array([[feelings.is_female(e.case, e.track["vocal_probability"])] for e in examples])
    circumplex = fitter.ridge(feelings.energy_and_valence(fitter.cases))
    outputs = [
        *(_styles(fitter), _moods(fitter, words), *fitter.probabilities(["female"], sexes)),
        circumplex.standardised(fitter.is_released).mixed(STEEPNESS * np.eye(2)),
    ]
    return Fit(fitter.model(Linear.joined(outputs)), fitter.model(words))
