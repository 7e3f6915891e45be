"""The model that joins a track's command and its faults. `python -m training.ability` fits it.

No weight is negative: more command never lowers the sum, and more of a fault never raises it. The
methods take one track or a row for each of many, as NumPy arrays or, in training, as tensors.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np

from collection.ability.measures import Measures
from collection.ability.terms import (
    COMMAND,
    COMMAND_MEASURES,
    FAULT_MEASURES,
    FAULTS,
    MACHINE_SIGNS,
    UNPITCHED,
)
from collection.features.arrays import FloatArray
from collection.features.fitted import logistic, read_fitted

Array = Any

SONORITY_VALUES = 9
NAMES = (*FAULT_MEASURES, *COMMAND_MEASURES, *MACHINE_SIGNS)
# Where each kind of input lies among them all. The sonority's values follow the named measures.
OF_FAULTS = slice(0, len(FAULT_MEASURES))
OF_COMMAND = slice(OF_FAULTS.stop, OF_FAULTS.stop + len(COMMAND_MEASURES))
OF_MACHINE = slice(OF_COMMAND.stop, len(NAMES))
OF_SONORITY = slice(len(NAMES), len(NAMES) + SONORITY_VALUES)
# In standard deviations. One freak value cannot carry a track, but a fault can sink it.
_LIMITS = np.full(OF_SONORITY.stop, 3.0)
_LIMITS[OF_FAULTS] = _LIMITS[OF_MACHINE] = 8.0
IS_PITCHED = np.zeros(OF_SONORITY.stop, bool)
IS_PITCHED[: OF_COMMAND.stop] = [name not in UNPITCHED for name in NAMES[: OF_COMMAND.stop]]
MOST_DOUBT = 2.0  # In standard deviations: no sonority excuses a plain fault.


def _membership(terms: Mapping[str, Sequence[str]]) -> FloatArray:
    """Return a row for each measure, with a 1 in the column of its term."""
    return np.repeat(np.eye(len(terms)), list(map(len, terms.values())), axis=0)


IN_FAULT, IN_COMMAND = _membership(FAULTS), _membership(COMMAND)


def inputs_of(measures: Measures) -> FloatArray:
    """Return the named measures and then the sonority, with NaN for what was not measured."""
    named = {name: getattr(measures, name) for name in NAMES}
    if measures.is_tempered is False:  # Its pitches are off the network's grid on purpose.
        named["intonation_fault"] = None
    sonority = [None] * SONORITY_VALUES if measures.sonority is None else measures.sonority
    return np.array([*named.values(), *sonority], float)


@dataclass(frozen=True, eq=False)
class Scaling:
    """Puts each input in standard deviations from a usual professional's, on a log scale."""

    offsets: FloatArray
    centres: FloatArray
    spreads: FloatArray

    def standardised(self, inputs: FloatArray) -> FloatArray:
        """What was not measured counts as usual."""
        deviations = (np.log(inputs + self.offsets) - self.centres) / self.spreads
        limited = _LIMITS * np.tanh(deviations / _LIMITS)
        return np.where(np.isnan(limited), 0, limited)


@dataclass(frozen=True, eq=False)
class Kinds:
    """Three logistic regressions, each with its bias last, that choose what a track is held to."""

    freedom_weights: FloatArray
    machine_weights: FloatArray
    drums_weights: FloatArray

    def drums(self, standard: FloatArray) -> FloatArray:
        """Return the probability that drums play alone."""
        return logistic(standard[..., OF_SONORITY], self.drums_weights)

    def heard(self, standard: FloatArray) -> FloatArray:
        """The ringing of drums is neither harmony nor bad tuning, so it counts as usual."""
        return np.asarray(standard * (1 - self.drums(standard)[..., None] * IS_PITCHED))

    def freedom(self, standard: FloatArray) -> FloatArray:
        """Return from 0 for a band in strict time to 1 for acoustic music that breathes."""
        return logistic(standard[..., OF_SONORITY], self.freedom_weights)

    def machine(self, standard: FloatArray) -> FloatArray:
        """Return the probability that a machine keeps the time."""
        return logistic(machine_inputs(standard, self.freedom(standard)), self.machine_weights)


def machine_inputs(standard: FloatArray, freedom: FloatArray) -> FloatArray:
    """A drummer may keep to a click for minutes, but a player of free music never does."""
    signs, free = standard[..., OF_MACHINE], freedom[..., None]
    return np.concatenate([signs, free * signs, free], axis=-1)


@dataclass(frozen=True, eq=False)
class Judge:
    """Where an array has two rows, they are for strict and for free time, and are blended."""

    mixing: Array  # A row for each measure of a fault, with its share of that fault's size.
    allowances: Array  # The size at which each fault starts to cost.
    doubts: Array  # What the sonority adds to those: soft attacks are hard to time.
    costs: Array  # For each standard deviation past that, and last for being a machine.
    gradients: Array  # In strict time, what each one costs on either side of that.
    credits: Array  # For each measure of command.
    levels: Array  # What makes the sum 0 for a usual professional.

    def fault_sizes(self, standard: Array) -> Array:
        return standard[..., OF_FAULTS] @ self.mixing

    def terms(self, standard: Array, freedom: Array, machine: Array, xp: ModuleType = np) -> Array:
        """Return the TERMS, which add up to the judgement. `xp` is the arrays' own library."""
        machine = machine[..., None] ** 2  # A faint likeness to one is only steady playing.
        strictness = 1 - freedom[..., None]
        doubt = MOST_DOUBT * xp.tanh(standard[..., OF_SONORITY] @ self.doubts / MOST_DOUBT)
        allowed = blended(self.allowances, freedom) + doubt
        sizes = self.fault_sizes(standard)
        # A fault starts to cost gradually, around its allowance, since its size is never sure. Once
        # it is plain, more of it matters less and less.
        felt = xp.log1p(xp.logaddexp(sizes - allowed, 0 * sizes))
        costs = blended(self.costs, freedom) * xp.concatenate([felt, machine], axis=-1)
        credits = blended(self.credits, freedom) * standard[..., OF_COMMAND]
        shown = credits @ xp.asarray(IN_COMMAND, dtype=standard.dtype)
        earned = shown - machine * shown.clip(min=0)  # Nothing is hard for a sequencer.
        faults = costs[..., :-1] + self.gradients * strictness * (
            sizes - machine * sizes.clip(max=0)
        )
        return xp.concatenate([-faults, earned, -costs[..., -1:]], axis=-1)


def blended(rows: Array, freedom: Array) -> Array:
    return rows[0] + freedom[..., None] * (rows[1] - rows[0])


@dataclass(frozen=True, eq=False)
class Scale:
    """Turns judgements into scores. Most arrays end in a value for each of the scores."""

    usual_terms: FloatArray  # For strict and for free time: each term's mean among professionals.
    usual: FloatArray  # Likewise, the judgement that scores 70.
    slopes: FloatArray  # In logits.
    error_weights: FloatArray  # They give the log of a judgement's error variance, over the true.
    error_floors: FloatArray  # The share of that error, in half a minute, which no length removes.
    downward: FloatArray  # Its share below the usual, where true scores lie much further apart.
    unheard: FloatArray  # For each fault: the variance that `ability` misses without it, likewise.
    gap_weights: FloatArray  # They give the log of the error that is left in `ability`, likewise.


@dataclass(frozen=True, eq=False)
class Model:
    scaling: Scaling
    kinds: Kinds
    judge: Judge
    scale: Scale


@cache
def released_model() -> Model:
    stored = read_fitted("collection.ability", "model.json")

    def part(kind: type[Any]) -> Any:
        return kind(**{name: np.array(stored[name]) for name in kind.__dataclass_fields__})

    return Model(*map(part, (Scaling, Kinds, Judge, Scale)))
