"""Fits the networks that find faults. `collection` runs the same layers in NumPy."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from collection.ability.playing.faults.network import (
    CONTEXT_GROUPS,
    DILATIONS,
    GROUP,
    NOTICED_AMOUNT,
    STEEPNESS,
    Network,
)
from collection.features.arrays import FloatArray

PASSAGES_AT_ONCE = 8
LEARNING_RATE, WEIGHT_DECAY = 4e-3, 0.05
NOISE = 0.12  # Added to the standardised cues, so that no weight rests on a fine detail.
CONSISTENCY = 0.4  # How much it costs to judge two recordings of one performance differently.
STALL_WEIGHT, AMOUNT_WEIGHT = 12.0, 0.4
_USUAL_AMOUNT, _MACHINE_AMOUNT = 0.2, 0.12


@dataclass(frozen=True, eq=False)
class Lesson:
    """One version of a passage."""

    cues: FloatArray
    amounts: tuple[float, ...]  # Of each fault that the network judges.
    stalls: FloatArray | None = (
        None  # For each row: 1 if it ends a stall, and NaN if it is near one.
    )
    is_played_by_someone: bool = True  # If so, it had some error of its own before it was spoiled.

    @property
    def logits(self) -> FloatArray:
        """Return what the network should say: the log odds that a listener would mind."""
        errors = np.hypot(
            self.amounts, _USUAL_AMOUNT if self.is_played_by_someone else _MACHINE_AMOUNT
        )
        return np.asarray(STEEPNESS * np.log(errors / NOTICED_AMOUNT), np.float32)


class _Layers(nn.Module):
    def __init__(self, cues: int, width: int, faults: int) -> None:
        super().__init__()
        self.first = nn.Linear(cues, width)
        self.middle = nn.ModuleList(nn.Linear(3 * width, width) for _ in DILATIONS)
        self.stall = nn.Linear(width, 1)
        self.context = nn.Linear(width, 2 * width)
        self.last = nn.Linear(2 * width, faults)

    def forward(self, cues: Tensor, weights: Tensor, counts: list[int]) -> tuple[Tensor, Tensor]:
        """The versions lie end to end, each in `counts` groups, with rows of no weight between."""
        is_there = (weights > 0)[:, None]
        hidden = self.first(cues).relu() * is_there
        for layer, step in zip(self.middle, DILATIONS, strict=True):
            taps = torch.cat([hidden.roll(step, 0), hidden, hidden.roll(-step, 0)], dim=1)
            hidden = hidden + layer(taps).relu() * is_there
        weighted = torch.cat([hidden * weights[:, None], weights[:, None]], dim=1)
        groups = weighted.view(-1, GROUP, weighted.shape[1]).sum(dim=1).split(counts)
        sums = nn.utils.rnn.pad_sequence(list(groups), batch_first=True)
        places = torch.arange(sums.shape[1])
        near = ((places[:, None] - places).abs() <= CONTEXT_GROUPS // 2).float() @ sums
        logits = self.last(self.context(near[..., :-1] / (near[..., -1:] + 1e-3)).relu())
        shares = sums[..., -1:] / sums[..., -1:].sum(dim=1, keepdim=True)
        return (logits * shares).sum(dim=1), self.stall(hidden)[:, 0]


def _packed(lesson: Lesson, mean: FloatArray, spread: FloatArray) -> Tensor:
    """Return rows of the weight, the stall and the cues, in whole groups and with a gap after."""
    stalls = np.full(len(lesson.cues), np.nan) if lesson.stalls is None else lesson.stalls
    rows = np.column_stack([lesson.cues[:, 0] + 1e-3, stalls, (lesson.cues - mean) / spread])
    gap = max(DILATIONS) + -(len(rows) + max(DILATIONS)) % GROUP
    return torch.from_numpy(np.pad(rows, ((0, gap), (0, 0))).astype(np.float16))


def _loss(layers: _Layers, batch: Sequence[tuple[list[Tensor], Tensor]], noise: Tensor) -> Tensor:
    versions = [rows for passage, _ in batch for rows in passage]
    rows, wanted = torch.cat(versions).float(), torch.cat([logits for _, logits in batch])
    start = int(torch.randint(len(noise) - len(rows), ()))
    cues = rows[:, 2:] + noise[start : start + len(rows)]
    logits, stalls = layers(cues, rows[:, 0], [len(version) // GROUP for version in versions])
    # The first fault is the one that matters most.
    importance = torch.tensor([1.0, 0.4][: wanted.shape[1]])
    loss = functional.binary_cross_entropy_with_logits(logits, wanted.sigmoid(), importance)
    # The cross-entropy hardly tells bad from worse, so the amounts are fitted directly too.
    loss += (
        AMOUNT_WEIGHT
        * (importance * functional.smooth_l1_loss(logits, wanted, reduction="none")).mean()
    )
    passages = torch.tensor([i for i, (passage, _) in enumerate(batch) for _ in passage])
    is_alike = (passages[:, None] == passages)[..., None] & (wanted[:, None] == wanted)
    loss += (
        CONSISTENCY
        * (importance * is_alike * (logits[:, None] - logits).square()).sum()
        / is_alike.sum()
    )
    if (is_known := (rows[:, 0] > 0) & rows[:, 1].isfinite()).any():
        loss += STALL_WEIGHT * functional.binary_cross_entropy_with_logits(
            stalls[is_known], rows[is_known, 1]
        )
    return loss


def fit_network(passages: Sequence[Sequence[Lesson]], *, width: int, epochs: int) -> Network:
    torch.manual_seed(0)
    torch.set_num_threads(1)
    sample = np.vstack([lesson.cues[::9] for passage in passages for lesson in passage]).astype(
        "f4"
    )
    mean, spread = sample.mean(axis=0), sample.std(axis=0) + 1e-3
    packed = [
        (
            [_packed(lesson, mean, spread) for lesson in passage],
            torch.from_numpy(np.array([lesson.logits for lesson in passage])),
        )
        for passage in passages
    ]
    layers = _Layers(len(mean), width, len(passages[0][0].amounts))
    nn.init.constant_(layers.stall.bias, -5)
    noise = NOISE * torch.randn(100_000, len(mean))
    steps = len(packed) // PASSAGES_AT_ONCE
    optimiser = torch.optim.AdamW(layers.parameters(), weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, LEARNING_RATE, epochs * steps, pct_start=0.15
    )
    for _ in range(epochs):
        for batch in torch.randperm(len(packed))[: steps * PASSAGES_AT_ONCE].view(steps, -1):
            optimiser.zero_grad()
            _loss(layers, [packed[i] for i in batch], noise).backward()
            nn.utils.clip_grad_norm_(layers.parameters(), 1.0)
            optimiser.step()
            schedule.step()

    def matrix(layer: nn.Module) -> FloatArray:
        return np.vstack([layer.weight.detach().numpy().T, layer.bias.detach().numpy()])

    return Network(
        mean,
        spread,
        matrix(layers.first),
        np.array([matrix(layer) for layer in layers.middle]),
        *map(matrix, (layers.stall, layers.context, layers.last)),
    )
