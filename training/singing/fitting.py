"""Fits the model of `singing`: the weights, what marks a corrected pitch, and then the scale."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from collection.ability.judgement import PROFESSIONAL
from collection.ability.measures import Measures
from collection.ability.singer import SHORTEST_SUNG_S
from collection.ability.singer_model import IN_TERM, SingerModel, sung_inputs
from collection.ability.terms import SUNG
from collection.features.arrays import BoolArray, FloatArray, IntArray
from training.regression import fit_logistic
from training.singing.table import Table

# How much each question counts. These say what the ranking is for, and are not fitted.
IMPORTANCE = {
    "great over amateur": 0.3,
    "released over amateur": 0.3,
    "great over released": 2.0,
    "listeners": 9.0,
    "judges": 0.5,
    "over spoiled self": 5.0,
}
ALIKE, SMALL = 0.3, 0.02  # The cost of a gap between one singer's settings, and of a weight.
PAIRS, LEAST_GAP = 6000, 0.25  # For each question; and between two ratings, for them to count.
CORRECTED_ODDS = 0.3
SPREAD = 0.5  # The standard deviation of released singers' scores, in logits: about 10 points.
OUT_OF_TUNE = 30  # The median `intonation` of a record whose notes were moved off key.


@dataclass(frozen=True, eq=False)
class Singers:
    """The measures of the examples that get a score, with NaN for the others."""

    inputs: FloatArray
    sung_s: FloatArray

    @classmethod
    def of(cls, measures: list[Measures | None]) -> "Singers":
        filled = [one or Measures.of({}) for one in measures]
        lengths_s = np.array([one.sung_s for one in filled], float)
        return cls(np.array([sung_inputs(one) for one in filled]), lengths_s)

    @property
    def is_scored(self) -> BoolArray:
        return self.sung_s >= SHORTEST_SUNG_S


def with_sources(sources: IntArray, rows: BoolArray, is_used: BoolArray) -> IntArray:
    """Pair each of some rows with its source, which goes first, if both are used."""
    copies = np.flatnonzero(rows & is_used & is_used[sources] & (sources != np.arange(len(rows))))
    return np.column_stack([sources[copies], copies])


def _comparisons(table: Table, is_used: BoolArray) -> dict[str, IntArray]:
    """Return pairs of a better singer and a worse one. Amateurs are there in every setting."""
    chance = np.random.default_rng(0)

    def crossed(*sides: BoolArray) -> IntArray:
        return np.transpose([chance.choice(np.flatnonzero(s & is_used), PAIRS) for s in sides])

    def by_rating(rows: BoolArray) -> IntArray:
        pairs = np.vstack([crossed(rows, rows) for _ in range(3)])
        return pairs[-np.diff(table.rating[pairs])[:, 0] > LEAST_GAP]

    return {
        "great over amateur": crossed(table.is_great, table.is_amateur),
        "released over amateur": crossed(table.is_hit, table.is_amateur),
        "great over released": crossed(table.is_great, table.is_hit & ~table.is_great),
        "listeners": by_rating(table.is_amateur),
        "judges": by_rating(table.of("song")),
        "over spoiled self": with_sources(table.original, table.is_spoiled, is_used),
    }


def _fit_slopes(table: Table, pieces: FloatArray, is_used: BoolArray) -> FloatArray:
    """Fit a logistic regression on the pairs' differences, with no weight under 0."""
    rows = pieces.reshape(len(pieces), -1)
    pairs = _comparisons(table, is_used)
    leads = {name: rows[both[:, 0]] - rows[both[:, 1]] for name, both in pairs.items()}
    gaps = np.diff(rows[with_sources(table.first, table.way == "", is_used)], axis=1)[:, 0]
    costs = ALIKE * gaps.T @ gaps / len(gaps) + SMALL * np.eye(rows.shape[1])

    def loss(weights: FloatArray) -> tuple[float, FloatArray]:
        total, gradient = weights @ costs @ weights, 2 * costs @ weights
        for name, lead in leads.items():
            total += IMPORTANCE[name] * np.logaddexp(0, -lead @ weights).mean()
            gradient -= IMPORTANCE[name] * expit(-lead @ weights) @ lead / len(lead)
        return total, gradient

    start = np.zeros(rows.shape[1])
    return minimize(loss, start, jac=True, bounds=[(0, None)] * len(start)).x.reshape(2, -1)


def _errors(table: Table, model: SingerModel, values: FloatArray, is_used: BoolArray) -> FloatArray:
    """Two halves of a song differ by its brevity, and two recordings of it by their sound."""
    brevities = []
    for row in np.flatnonzero(is_used & table.is_hit):
        if all(half and half.sung_s >= SHORTEST_SUNG_S for half in table.examples[row].halves):
            halves = Singers.of([Measures.of(vars(half)) for half in table.examples[row].halves])
            gap = np.diff(model.terms(model.standardised(halves.inputs)).sum(axis=1))[0]
            brevities.append(gap**2 / (1 / halves.sung_s).sum())
    studios = with_sources(table.first, table.setting == "record in a studio", is_used)
    return np.array([np.mean(np.diff(values[studios]) ** 2) / 2, np.mean(brevities)])


def _with_scale(
    table: Table, singers: Singers, model: SingerModel, is_used: BoolArray
) -> SingerModel:
    terms, is_usual = model.terms(model.standardised(singers.inputs)), is_used & table.is_hit
    values = terms.sum(axis=1)
    errors = _errors(table, model, values, is_used)
    true = values[is_usual].var() - errors @ [1, np.mean(1 / singers.sung_s[is_usual])]
    model = replace(model, errors=errors / true, gains=np.ones(2))
    logits = logit(model.scores(terms, singers.sung_s) / 100) - PROFESSIONAL
    sour = np.median(logits[is_used & table.of("hits") & (table.way == "off_key"), 1])
    gains = SPREAD / logits[is_usual, 0].std(), (logit(OUT_OF_TUNE / 100) - PROFESSIONAL) / sour
    return replace(model, gains=np.array(gains))


def fit_model(table: Table, singers: Singers, is_training: BoolArray) -> SingerModel:
    is_used = is_training & singers.is_scored
    is_usual, unfitted = is_used & table.is_hit, np.zeros(0)
    usual = singers.inputs[is_usual]
    model = SingerModel(np.nanmedian(usual, axis=0), np.nanstd(usual, axis=0), *[unfitted] * 6)
    standard = model.standardised(singers.inputs)
    slopes = _fit_slopes(table, model.pieces(standard), is_used)
    terms = (model.pieces(standard) * slopes).sum(axis=1) @ IN_TERM
    # The terms' medians do not add up to that of their sum, so the rest is shared out.
    middles = np.median(terms[is_usual], axis=0)
    middles += (np.median(terms[is_usual].sum(axis=1)) - middles.sum()) / len(SUNG)
    amateurs = np.median(terms[is_used & table.is_amateur], axis=0) - middles
    known = is_used & ~table.is_spoiled & table.of("hits", "clips", "song")
    corrected = fit_logistic(
        standard[known], table.is_corrected[known], table.way[known], CORRECTED_ODDS
    )
    model = replace(
        model,
        slopes=slopes,
        usual_terms=middles,
        corrected_weights=corrected,
        corrected_terms=amateurs,
    )
    return _with_scale(table, singers, model, is_used)
