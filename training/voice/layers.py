"""The voice's network in PyTorch. `collection` runs the same layers in NumPy."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from collection.features.arrays import FloatArray
from collection.features.voice.network import (
    CONTEXT_DILATIONS,
    EARLY_DILATIONS,
    FIRST_BINS,
    LATE_DILATIONS,
    PITCHES,
    SPARE_BINS,
    VoiceNetwork,
)

INPUTS, SHARPENED, NARROW, WIDTH, CONTEXT_WIDTH = 4, 16, 4, 16, 48


def _convolved(layer: nn.Linear, cells: Tensor, step: int) -> Tensor:
    """The cells are by example, frame, bin and channel."""
    kernel = layer.weight.view(layer.out_features, 3, 3, -1).permute(0, 3, 1, 2)
    planes = cells.permute(0, 3, 1, 2)
    sums = functional.conv2d(planes, kernel, layer.bias, padding=(step, 1), dilation=(step, 1))
    return sums.relu_().permute(0, 2, 3, 1)


def _along_time(layer: nn.Linear, frames: Tensor, step: int) -> Tensor:
    padded = functional.pad(frames, (0, 0, step, step))
    return layer(torch.cat([padded[:, : -2 * step], frames, padded[:, 2 * step :]], -1)).relu()


def _matrix(layer: nn.Module) -> FloatArray:
    if isinstance(layer, nn.ModuleList):
        return np.array([_matrix(part) for part in layer])
    return np.vstack([layer.weight.detach().numpy().T, layer.bias.detach().numpy()])


class Layers(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.sharpen = nn.Linear(9 * INPUTS, SHARPENED)
        self.narrow = nn.Linear(SHARPENED, NARROW)
        self.harmonics = nn.Linear(NARROW * len(FIRST_BINS), WIDTH)
        self.register = nn.Parameter(torch.zeros(2, WIDTH))  # For the pitch, and for its square.
        self.early = nn.ModuleList(nn.Linear(9 * WIDTH, WIDTH) for _ in EARLY_DILATIONS)
        self.pooled = nn.Linear(WIDTH, CONTEXT_WIDTH)
        self.context = nn.ModuleList(
            nn.Linear(3 * CONTEXT_WIDTH, CONTEXT_WIDTH) for _ in CONTEXT_DILATIONS
        )
        self.advice = nn.Linear(CONTEXT_WIDTH, WIDTH)
        self.late = nn.ModuleList(nn.Linear(9 * WIDTH, WIDTH) for _ in LATE_DILATIONS)
        self.pitch = nn.Linear(WIDTH, 1)
        self.rest = nn.Linear(CONTEXT_WIDTH, 1)
        nn.init.constant_(self.rest.bias, 5)

    def _register(self) -> Tensor:
        return torch.linspace(-1, 1, PITCHES)[:, None] ** torch.tensor([1, 2]) @ self.register

    def forward(self, inputs: Tensor) -> Tensor:
        partials = self.narrow(_convolved(self.sharpen, inputs, 1))
        partials = functional.pad(partials, (0, 0, 0, SPARE_BINS))
        cells = (self.harmonics(_Stacked.apply(partials)) + self._register()).relu_()
        for layer, step in zip(self.early, EARLY_DILATIONS, strict=True):
            cells = cells + _convolved(layer, cells, step)
        highest = functional.max_pool2d(cells.permute(0, 3, 1, 2), (1, PITCHES))
        frames = self.pooled(highest[..., 0].transpose(1, 2)).relu()
        for layer, step in zip(self.context, CONTEXT_DILATIONS, strict=True):
            frames = frames + _along_time(layer, frames, step)
        cells = cells + self.advice(frames)[:, :, None]
        for layer, step in zip(self.late, LATE_DILATIONS, strict=True):
            cells = cells + _convolved(layer, cells, step)
        return torch.cat([self.pitch(cells)[..., 0], self.rest(frames)], -1)

    def in_numpy(self) -> VoiceNetwork:
        matrices = {name: _matrix(layer) for name, layer in self.named_children()}
        return VoiceNetwork(register=self._register().detach().numpy(), **matrices)


class _Stacked(torch.autograd.Function):
    """Sets each candidate's harmonics side by side. Slicing gives the same, but far slower."""

    @staticmethod
    def forward(context: torch.autograd.function.FunctionCtx, partials: Tensor) -> Tensor:
        bins = np.arange(PITCHES)[:, None] + FIRST_BINS
        return torch.from_numpy(np.take(partials.numpy(), bins, axis=2)).flatten(3)

    @staticmethod
    def backward(context: torch.autograd.function.FunctionCtx, slopes: Tensor) -> Tensor:
        # The four channels of a harmonic are moved as one value.
        whole = slopes.contiguous().numpy().view(f"V{4 * NARROW}")
        by_harmonic = np.ascontiguousarray(np.moveaxis(whole, 3, 0))[..., None].view(np.float32)
        sums = np.zeros((*slopes.shape[:2], FIRST_BINS[-1] + PITCHES, NARROW), np.float32)
        for first, part in zip(FIRST_BINS, by_harmonic, strict=True):
            sums[:, :, first : first + PITCHES] += part
        return torch.from_numpy(sums)
