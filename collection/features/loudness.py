"""Integrated loudness (ITU-R BS.1770-4), from the file's own channels and rate."""

import math
from functools import cache

import numpy as np

from collection.audio.block import Block
from collection.features.arrays import FloatArray
from collection.features.framing import Rows
from collection.features.kernel import kernel

STEP_S = 0.1  # Gating blocks are four steps long.
ABSOLUTE_GATE_LUFS = -70.0
RELATIVE_GATE_LU = -10.0
OFFSET_LU = -0.691
CHANNEL_WEIGHTS = {"LFE": 0.0, "LFE2": 0.0, "SL": 1.41, "SR": 1.41, "BL": 1.41, "BR": 1.41}


@cache
def _k_weighting(rate_hz: int) -> FloatArray:
    """The standard's two filters as rows of b0, b1, b2, a1, a2, redesigned for this rate."""
    k = math.tan(math.pi * min(1681.974450955533 / rate_hz, 0.45))
    high = 10 ** (3.999843853973347 / 20)
    band = high**0.4996667741545416
    damping = k / 0.7071752369554196
    shelf = np.array(
        [
            high + band * damping + k * k,
            2 * (k * k - high),
            high - band * damping + k * k,
            2 * (k * k - 1),
            1 - damping + k * k,
        ]
    ) / (1 + damping + k * k)
    k = math.tan(math.pi * min(38.13547087602444 / rate_hz, 0.45))
    damping = k / 0.5003270373238773
    scale = 1 + damping + k * k
    return np.array([shelf, [1, -2, 1, 2 * (k * k - 1) / scale, (1 - damping + k * k) / scale]])


@kernel
def _add_weighted_power(
    samples: FloatArray, filters: FloatArray, state: FloatArray, weight: float, out: FloatArray
) -> None:
    b0, b1, b2, a1, a2 = filters[0]
    c1, c2 = filters[1, 3], filters[1, 4]
    x1, x2, y1, y2, z1, z2 = state
    for i in range(len(samples)):
        # The offset keeps the filters out of slow denormal numbers during digital silence.
        x = samples[i] + (1e-20 if i & 1 else -1e-20)
        y = b0 * x + b1 * x1 + b2 * x2 - a2 * y2 - a1 * y1
        z = y - 2 * y1 + y2 - c2 * z2 - c1 * z1
        x1, x2, y1, y2, z1, z2 = x, x1, y, y1, z, z1
        out[i] += weight * z * z
    state[0], state[1], state[2], state[3], state[4], state[5] = x1, x2, y1, y2, z1, z2


class LoudnessMeter:
    """Hears a track block by block."""

    def __init__(self) -> None:
        self._steps = Rows()
        self._format: tuple[int, tuple[str, ...]] | None = None
        self._states = np.zeros((0, 6))
        self._pending = np.zeros(0, np.float32)

    def push(self, block: Block) -> None:
        if self._format != (block.rate_hz, block.channels):
            self._format = (block.rate_hz, block.channels)
            self._states = np.zeros((len(block.channels), 6))
            self._pending = np.zeros(0, np.float32)
        held = len(self._pending)
        power = np.zeros(held + block.samples.shape[1], np.float32)
        power[:held] = self._pending
        filters = _k_weighting(block.rate_hz)
        for samples, name, state in zip(block.samples, block.channels, self._states, strict=True):
            weight = CHANNEL_WEIGHTS.get(name, 1.0)
            _add_weighted_power(np.ascontiguousarray(samples), filters, state, weight, power[held:])
        step = max(1, round(block.rate_hz * STEP_S))
        whole = len(power) // step * step
        self._steps.add(power[:whole].reshape(-1, step).mean(axis=1))
        self._pending = power[whole:]

    def lufs(self) -> float | None:
        """Gated loudness. None for silence and for less than one 400 ms gating block."""
        steps = self._steps.take()
        if len(steps) < 4:
            return None
        blocks = np.convolve(steps, np.full(4, 0.25), "valid")
        blocks = blocks[blocks > 10 ** ((ABSOLUTE_GATE_LUFS - OFFSET_LU) / 10)]
        if not len(blocks):
            return None
        blocks = blocks[blocks > blocks.mean() * 10 ** (RELATIVE_GATE_LU / 10)]
        return OFFSET_LU + 10 * math.log10(blocks.mean())
