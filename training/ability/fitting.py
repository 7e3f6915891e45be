"""Fits the model of `ability`: the kinds of music, the judge's weights, and then the scale."""

from dataclasses import dataclass, replace

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import softplus

from collection.ability.model import (
    IN_COMMAND,
    IN_FAULT,
    OF_SONORITY,
    SONORITY_VALUES,
    Judge,
    Kinds,
    Model,
    Scaling,
    blended,
    machine_inputs,
)
from collection.ability.terms import COMMAND, FAULTS
from collection.features.arrays import BoolArray, FloatArray, IntArray
from training.ability.comparisons import Comparisons, comparisons_in
from training.ability.scales import fit_scale
from training.ability.table import Table
from training.regression import fit_logistic

# How much each question counts. These say what the ranking is for, and are not fitted.
IMPORTANCE = {
    "virtuoso over raw": 2.5,
    "virtuoso over others": 6.5,
    "others over raw": 0.3,
    "tight over loose": 12.0,
    "tight raw over loose virtuoso": 0.5,
    "tight over loose synthesised": 1.5,
    "true over sour": 0.3,
    "master over learner": 3.0,
    "soloist over loose self": 0.8,
    "over stalling self": 0.4,
    "plain faults cost": 1.0,
    "over bumpy self": 0.1,
    "learners": 4.0,
    "bands": 9.0,
    "player over computer": 1.2,
    "convincing": 1.5,
    "studios": 2.0,
    "studios, large moves": 4.0,
    "artist": 2.0,
    "command of the spoiled": 0.5,
    "known errors": 0.6,
    "level": 0.1,
    "small credits": 0.5,
    "like credits": 0.4,
    "small doubts": 0.005,
    "small costs": 0.008,
}
# Listeners compared these among themselves, so only their order counts, however close they are.
_RATED = ("learners", "bands", "convincing")
STEPS, LEARNING_RATE = 300, 0.06
STEEPNESS = 3.0  # Of the smoothed count of wrong pairs, for each standard deviation among records.
PLAIN_COST = 2.5  # In standard deviations among records: about twenty points.
LARGE_MOVE = 0.5  # Likewise: about four points.
LEAST_ALLOWANCE = 0.0  # What a usual professional does is no fault.
SEQUENCED_MS, PLAYED_MS = 1.5, 4.0  # The synthesised bands' errors that count as either.


@dataclass(frozen=True)
class Settings:
    """The two trade-offs that are chosen within the folds."""

    looseness: float  # A factor on the importance of telling a tight record from a loose one.
    stumbling: float  # Likewise, of what a soloist's plain faults cost.

    @property
    def importance(self) -> dict[str, float]:
        factors = {"tight over loose": self.looseness, "plain faults cost": self.stumbling}
        return {name: weight * factors.get(name, 1) for name, weight in IMPORTANCE.items()}


def _fit_scaling(inputs: FloatArray, is_usual: BoolArray, is_fitted: BoolArray) -> Scaling:
    offsets = np.nanstd(inputs[is_fitted], axis=0) / 2
    logs = np.log(inputs[is_usual] + offsets)
    return Scaling(offsets, np.nanmedian(logs, axis=0), np.nanstd(logs, axis=0))


def _fit_kinds(table: Table, standard: FloatArray, is_fitted: BoolArray) -> Kinds:
    is_free = table.of("concerts", "learners", "phrases", "soloists")
    is_free |= table.label("genre") == "classical"
    sonority, is_drums = standard[:, OF_SONORITY], table.is_drums
    drums = fit_logistic(
        sonority[is_fitted], is_drums[is_fitted], table.set_name[is_fitted], 0.02, 0.3
    )
    known = is_fitted & ~table.of("demo", "speech")
    freedom = fit_logistic(sonority[known], is_free[known], table.set_name[known], 0.5, 0.5)
    error_ms = np.where(table.of("demo"), 28 * table.amount("timing"), np.nan)
    is_machine = table.of("dance") | (table.label("is_computer") == "1")
    is_machine = (is_machine & table.is_clean) | (error_ms < SEQUENCED_MS)
    is_played = (is_free | table.of("bands", "drummers")) & (table.label("is_computer") != "1")
    is_played |= np.isin(table.label("reputation"), ("virtuoso", "raw")) | (error_ms > PLAYED_MS)
    known = is_fitted & (is_machine | is_played)
    signs = machine_inputs(standard, Kinds(freedom, np.zeros(0), drums).freedom(standard))[known]
    return Kinds(
        freedom, fit_logistic(signs, is_machine[known], table.set_name[known], 0.15, 1), drums
    )


def _misordered(values: Tensor, pairs: IntArray, *, is_relative: bool) -> Tensor:
    """Count the pairs that are in the wrong order, smoothly."""
    shortfalls = values[pairs].diff()
    unit = shortfalls.square().mean().sqrt() if is_relative else 1
    return 2 * torch.sigmoid(STEEPNESS * shortfalls / unit).mean()


def _losses(
    judge: Judge, cases: tuple[Tensor, Tensor, Tensor], pairs: Comparisons, is_record: BoolArray
) -> tuple[dict[str, Tensor], Tensor]:
    """Return each loss by its name in IMPORTANCE, and the records' standard deviation."""
    terms, sizes = judge.terms(*cases, xp=torch), judge.fault_sizes(cases[0])
    sums = terms.sum(dim=1) + blended(judge.levels, cases[1])[:, 0]
    spread = sums[is_record].std()
    values = (sums - sums[is_record].mean()) / spread
    losses = {
        name: _misordered(values, rows, is_relative=name in _RATED)
        for name, rows in pairs.ordered.items()
    }
    for name, rows in pairs.alike.items():
        losses[name] = values[rows].diff().square().mean()
    moves = values[pairs.alike["studios"]].diff().abs()
    losses["studios, large moves"] = (moves - LARGE_MOVE).relu().square().mean()
    losses["plain faults cost"] = (PLAIN_COST + values[pairs.plainly_spoiled].diff()).relu().mean()
    command = terms[:, len(FAULTS) : len(FAULTS) + len(COMMAND)].sum(dim=1) / spread
    losses["command of the spoiled"] = command[pairs.spoiled].diff().relu().square().mean()
    losses["known errors"] = sum(
        softplus(-STEEPNESS * sizes[rows, list(FAULTS).index(name)].diff()).mean()
        for name, rows in pairs.by_fault.items()
    )
    losses["level"] = sum(values[rows].mean().square() for rows in pairs.usual)
    losses["small credits"] = sum(
        (x / spread).square().sum() for x in (judge.credits, judge.gradients)
    )
    losses["like credits"] = (judge.credits.diff(dim=0) / spread).square().sum()
    losses["small costs"] = (judge.costs / spread).square().sum()
    losses["small doubts"] = judge.doubts.square().sum()
    return losses, spread


def _fit_judge(
    table: Table, standard: FloatArray, kinds: Kinds, is_training: BoolArray, settings: Settings
) -> Judge:
    torch.set_num_threads(1)
    columns = (standard, kinds.freedom(standard), kinds.machine(standard))
    cases = tuple(torch.tensor(column, dtype=torch.float32) for column in columns)
    pairs, is_record = (
        comparisons_in(table, is_training),
        is_training & table.is_plain & table.of("hits"),
    )
    is_member = torch.tensor(IN_FAULT, dtype=torch.float32)
    free = Judge(
        mixing=is_member / is_member.sum(dim=0),
        allowances=torch.ones(2, len(FAULTS)),
        doubts=torch.zeros(SONORITY_VALUES, len(FAULTS)),
        costs=torch.ones(2, len(FAULTS) + 1),
        gradients=torch.zeros(len(FAULTS)),
        credits=torch.full((2, len(IN_COMMAND)), 0.12),
        levels=torch.zeros(2, 1),
    )
    weights = [x.requires_grad_() for x in vars(free).values()]
    optimiser, importance = (
        torch.optim.Adam(weights, LEARNING_RATE, (0.8, 0.95)),
        settings.importance,
    )
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, STEPS)
    is_timing = torch.tensor([name == "timing" for name in FAULTS])
    for _ in range(STEPS):
        shares = free.mixing * is_member
        judge = replace(free, mixing=shares / shares.sum(dim=0), doubts=free.doubts * is_timing)
        losses, spread = _losses(judge, cases, pairs, is_record)
        # No loss depends on the unit, so the last one keeps it near a standard deviation.
        total = (
            sum(importance[name] * loss for name, loss in losses.items()) + (spread - 1) ** 2 / 10
        )
        optimiser.zero_grad()
        total.backward()
        optimiser.step()
        schedule.step()
        with torch.no_grad():
            free.mixing.clamp_(min=1e-6)
            free.allowances.clamp_(min=LEAST_ALLOWANCE)
            free.costs.clamp_(min=0)
            free.gradients.clamp_(min=0)
            free.credits.clamp_(min=0)
    return Judge(*(x.detach().numpy().astype(float) for x in vars(judge).values()))


def fit_model(
    table: Table, inputs: FloatArray, is_training: BoolArray, settings: Settings
) -> Model:
    is_fitted = table.is_fitted & is_training
    scaling = _fit_scaling(inputs, table.is_professional & is_training, is_fitted)
    standard = scaling.standardised(inputs)
    kinds = _fit_kinds(table, standard, is_fitted)
    judge = _fit_judge(table, kinds.heard(standard), kinds, is_training, settings)
    return fit_scale(table, inputs, is_training, (scaling, kinds, judge))
