"""Applies the model to a track's playing, and draws each score towards the usual by its error."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from collection.ability.model import NAMES, OF_SONORITY, Model, Scale, blended
from collection.ability.terms import FAULTS, TERMS, WEIGHTS
from collection.features.arrays import FloatArray

SCORES = ("ability", "timing", "intonation", "technique", "dynamics")
PROFESSIONAL = float(np.log(70 / 30))  # The logit of a usual professional's score.
CLIP_S = 30.0
LIKELY = 0.5  # From this probability on, a track is called machine-timed, free, or drums alone.
_TIMING, _STUMBLES, _INTONATION, _BUMPS = range(len(FAULTS))
# Between these sizes of a fault of timing, the allowance for rubato fades to nothing.
_RUBATO_SIZES = (1.0, 3.0)
_TECHNIQUE = slice(len(FAULTS), TERMS.index("shaping"))
_SHAPING = [NAMES.index("swell_db"), NAMES.index("loudness_arcs")]
# Without this measure a term of a fault says nothing.
_NEEDED = [
    NAMES.index(name)
    for name in ("timing_fault", "stumbles_per_min", "pitch_error_cents", "dynamics_fault")
]


@dataclass(frozen=True, eq=False)
class Judgement:
    """Of one track, or with a row for each of many."""

    standard: FloatArray  # The model's inputs.
    freedom: FloatArray
    machine: FloatArray
    drums: FloatArray
    terms: FloatArray  # What each of TERMS adds to `ability`, beside a usual professional's.
    values: FloatArray  # For each of SCORES, beside a usual professional's.
    error_inputs: FloatArray  # What predicts their error: the sonority, the freedom, 1, the faults.
    is_unheard: FloatArray  # 1 for each fault that could not be measured.


def judged(
    inputs: FloatArray, model: Model, weights: Sequence[float] = WEIGHTS["ability"]
) -> Judgement:
    standard = model.kinds.heard(model.scaling.standardised(inputs))
    freedom, machine = model.kinds.freedom(standard), model.kinds.machine(standard)
    plain, sizes = model.judge.terms(standard, freedom, machine), model.judge.fault_sizes(standard)
    usual_terms = blended(model.scale.usual_terms, freedom)
    terms = plain - usual_terms
    level = usual_terms.sum(axis=-1) + blended(model.judge.levels, freedom)[..., 0]
    demand = terms[..., _TECHNIQUE].sum(axis=-1)
    values = [
        terms @ np.asarray(weights) * len(TERMS) + level,
        -sizes[..., _TIMING] + plain[..., _STUMBLES],
        -sizes[..., _INTONATION],
        # Technique counts only as far as the timing bears it out.
        demand - np.minimum(demand, -plain[..., _TIMING]).clip(0),
        standard[..., _SHAPING].mean(axis=-1) - sizes[..., _BUMPS],
    ]
    usual = blended(model.scale.usual, freedom)
    usual[..., SCORES.index("timing")] *= np.interp(sizes[..., _TIMING], _RUBATO_SIZES, (1, 0))
    faultiness = (-plain[..., : len(FAULTS)]).clip(0).sum(axis=-1)
    others = np.stack([freedom, np.ones_like(freedom), np.sqrt(faultiness)], axis=-1)
    return Judgement(
        standard,
        freedom,
        machine,
        model.kinds.drums(standard),
        terms,
        np.stack(values, axis=-1) - usual,
        np.concatenate([standard[..., OF_SONORITY], others], axis=-1),
        np.isnan(inputs[..., _NEEDED]) * 1.0,
    )


def drawn_in(judgement: Judgement, length_s: FloatArray, scale: Scale) -> FloatArray:
    """Return the SCORES from 0 to 100.

    Each keeps the share of its distance from the usual that is not error, which is Kelley's
    estimate of a true score. Faults add to the error, but must not lift a poor score by that.
    """
    brevity = CLIP_S / length_s[..., None] + scale.error_floors
    errors = np.exp(judgement.error_inputs[..., :-1] @ scale.error_weights) * brevity
    errors[..., 0] += judgement.is_unheard @ scale.unheard
    errors *= np.where(judgement.values < 0, scale.downward, 1)
    logits = PROFESSIONAL + scale.slopes * judgement.values / (1 + errors)
    return np.asarray(100 / (1 + np.exp(-logits)))


def confidence(judgement: Judgement, length_s: FloatArray, scale: Scale) -> FloatArray:
    """Return the reliability of `ability` once it is drawn in: the share that is not error."""
    brevity = CLIP_S / length_s + scale.error_floors[0]
    error = np.exp(judgement.error_inputs @ scale.gap_weights) * brevity
    return np.asarray(1 / (1 + error + judgement.is_unheard @ scale.unheard))
