"""Fits what turns judgements into scores: the usual values, the errors, and the slopes."""

from dataclasses import replace

import numpy as np
from scipy.special import logit
from sklearn.linear_model import GammaRegressor

from collection.ability.judgement import CLIP_S, PROFESSIONAL, SCORES, Judgement, drawn_in, judged
from collection.ability.model import Judge, Kinds, Model, Scale, Scaling
from collection.ability.terms import FAULTS, TERMS
from collection.features.arrays import BoolArray, FloatArray, IntArray
from training.ability.table import Table

SPREAD = 0.4  # The standard deviation of famous records' scores, in logits: about 8 points.
WHOLE_S = 240.0
LEAST_TRUE_SHARE = 0.1  # Of a variance. An estimate of the error can exceed the whole.
SPOILED_SCORE = 30  # The median `timing` or `intonation` of a record with a plain fault of it.


def _by_kind(values: FloatArray, freedom: FloatArray) -> FloatArray:
    """Regress each column on the freedom, and return its values for strict and for free time."""
    return np.asarray(np.linalg.lstsq(np.column_stack([1 - freedom, freedom]), values)[0])


def _usual(table: Table, judgement: Judgement, is_training: BoolArray) -> FloatArray:
    """The judge has levelled `ability` already, and being in tune does not depend on the kind."""
    is_usual = table.is_professional & is_training
    usual = _by_kind(judgement.values[is_usual], judgement.freedom[is_usual])
    usual[:, [SCORES.index("ability"), SCORES.index("intonation")]] = 0
    is_record = is_usual & table.of("hits")
    freedom = judgement.freedom[is_record, None]
    misses = judgement.values[is_record] - (1 - freedom) * usual[0] - freedom * usual[1]
    return usual + np.median(misses, axis=0)


def _error_weights(
    table: Table, judgement: Judgement, halves: IntArray, values: FloatArray, unit: float
) -> FloatArray:
    """Regress the error variance of half a minute, in a unit, on the judgement's error inputs."""
    ratios = _half_errors(table, halves, values[:, None])[:, 0] / unit
    inputs = judgement.error_inputs[halves].mean(axis=1)
    # The last input is the faults, which tell most and are held back least.
    scaling = np.append(np.full(inputs.shape[1] - 1, 0.2), 1)
    fitted = GammaRegressor(alpha=0.03).fit(inputs * scaling, ratios + 0.01 * ratios.mean())
    weights = fitted.coef_ * scaling
    weights[-2] += fitted.intercept_
    return np.asarray(weights)


def _half_errors(table: Table, halves: IntArray, values: FloatArray) -> FloatArray:
    """Two halves of a track are played alike, so their gap is error. Scale it to half a minute."""
    variances = np.square(values[halves[:, 0]] - values[halves[:, 1]]) / 2
    return np.asarray(variances * table.length_s[halves].mean(axis=1, keepdims=True) / CLIP_S)


def _with_errors(scale: Scale, table: Table, judgement: Judgement, is_training: BoolArray) -> Scale:
    halves, values, studios = table.halves(is_training), judgement.values, table.changed("studio")
    errors = _half_errors(table, halves, values).mean(axis=0)
    studios = studios[(is_training & table.of("hits", "moods"))[studios[:, 0]]]
    floors = np.mean(np.square(values[studios[:, 0]] - values[studios[:, 1]]), axis=0) / 2
    is_record = is_training & table.is_plain & table.of("hits")
    observed = values[is_record].var(axis=0)
    true = np.maximum(observed - errors - floors, LEAST_TRUE_SHARE * observed)
    weights = [
        _error_weights(table, judgement, halves, column, unit)[:-1]
        for column, unit in zip(values.T, true, strict=True)
    ]
    return replace(
        scale,
        error_weights=np.array(weights).T,
        error_floors=floors / errors,
        downward=np.minimum(
            1, true / values[is_training & table.is_fitted & table.of("hits")].var(axis=0)
        ),
        unheard=judgement.terms[is_record, : len(FAULTS)].var(axis=0) / true[0],
    )


def _slopes(table: Table, judgement: Judgement, scale: Scale, is_training: BoolArray) -> FloatArray:
    """Return what the scores' distances from the usual must be multiplied by."""
    logits, if_whole = (
        logit(drawn_in(judgement, length_s, scale) / 100) - PROFESSIONAL
        for length_s in (table.length_s, np.full(len(table.length_s), WHOLE_S))
    )
    is_hit = is_training & table.of("hits")
    # A clip's technique and dynamics are drawn far in, so their spread is set for a whole track.
    logits[:, -2:] = if_whole[:, -2:]
    factors = SPREAD / logits[is_hit & table.is_plain].std(axis=0)
    for name in ("timing", "intonation"):
        spoiled = np.median(logits[is_hit & (table.amount(name) >= 1), SCORES.index(name)])
        factors[SCORES.index(name)] = (logit(SPOILED_SCORE / 100) - PROFESSIONAL) / spoiled
    return np.asarray(factors)


def fit_scale(
    table: Table, inputs: FloatArray, is_training: BoolArray, parts: tuple[Scaling, Kinds, Judge]
) -> Model:
    """Fit each part of the scale in turn, with those that are still to come at rest."""
    unfitted, is_usual = np.zeros(0), table.is_professional & is_training
    at_rest = np.zeros((2, len(TERMS))), np.zeros((2, len(SCORES))), np.ones(len(SCORES))
    scale = Scale(*at_rest, *[unfitted] * 5)
    judgement = judged(inputs, Model(*parts, scale))
    usual_terms = _by_kind(judgement.terms[is_usual], judgement.freedom[is_usual])
    scale = replace(scale, usual_terms=usual_terms)
    scale = replace(scale, usual=_usual(table, judged(inputs, Model(*parts, scale)), is_training))
    judgement = judged(inputs, Model(*parts, scale))
    scale = _with_errors(scale, table, judgement, is_training)
    scale = replace(scale, slopes=_slopes(table, judgement, scale, is_training))
    ability = drawn_in(judgement, table.length_s, scale)[:, 0]
    unit = float(ability[is_usual].var())
    gap_weights = _error_weights(table, judgement, table.halves(is_training), ability, unit)
    return Model(*parts, replace(scale, gap_weights=gap_weights))
