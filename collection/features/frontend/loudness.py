"""Loudness (ITU-R BS.1770-4) and its range (EBU Tech 3342), from the file's own channels."""

import math
from functools import cache

import numpy as np

from collection.audio.decoding.block import Block
from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.framing import Rows
from collection.features.kernel import kernel

STEP_S = 0.1  # Gating blocks are four steps long.
ABSOLUTE_GATE_LUFS = -70.0
RELATIVE_GATE_LU, RANGE_GATE_LU = -10.0, -20.0
SHORT_TERM_STEPS = 30
OFFSET_LU = -0.691
CHANNEL_WEIGHTS = {"LFE": 0.0, "LFE2": 0.0, "SL": 1.41, "SR": 1.41, "BL": 1.41, "BR": 1.41}
_TILE = 32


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
    samples: FloatArray, filters: FloatArray, weight: float, step: int, out: FloatArray
) -> None:
    """Add the mean power of each step but the first, which only lets the filters settle.

    A recursive filter must wait for its own last value, so the steps are filtered side by side,
    each after the end of the one before it.
    """
    b0, b1, b2, a1, a2 = filters[0]
    c1, c2 = filters[1, 3], filters[1, 4]
    count, lead = len(out), step // 3
    lanes = -(-count // 8) * 8
    tile, states = np.empty((_TILE, lanes)), np.empty((5, lanes))
    tile[:] = states[:] = 0
    s1, s2, t1, t2, total = states[0], states[1], states[2], states[3], states[4]
    for first in range(-lead, step, _TILE):
        length = min(_TILE, step - first)
        for lane in range(count):
            part = samples[(lane + 1) * step + first :]
            for i in range(length):
                tile[i, lane] = part[i]
        for i in range(length):
            # The offset keeps the filters out of slow denormal numbers in digital silence.
            row, counts, offset = tile[i], 1.0 * (first + i >= 0), 1e-20 if i & 1 else -1e-20
            for lane in range(lanes):
                x = row[lane] + offset
                y = b0 * x + s1[lane]
                z = y + t1[lane]
                s1[lane], s2[lane] = b1 * x - a1 * y + s2[lane], b2 * x - a2 * y
                t1[lane], t2[lane] = t2[lane] - 2 * y - c1 * z, y - c2 * z
                total[lane] += counts * z * z
    for lane in range(count):
        out[lane] += weight * total[lane] / step


class LoudnessMeter:
    """Measures a track's integrated loudness from its blocks, one after another."""

    def __init__(self) -> None:
        self._steps = Rows()
        self._format: tuple[int, tuple[str, ...]] | None = None
        self._pending = np.zeros((0, 0), np.float32)

    def push(self, block: Block) -> None:
        step = max(1, round(block.rate_hz * STEP_S))
        if self._format != (block.rate_hz, block.channels):
            self._format = (block.rate_hz, block.channels)
            self._pending = np.zeros((len(block.channels), step), np.float32)
        joined = np.hstack([self._pending, block.samples])
        powers = np.zeros(joined.shape[1] // step - 1)
        for samples, name in zip(joined, block.channels, strict=True) if len(powers) else ():
            # With speakers at the sides, the back pair stands too far behind to count for more.
            is_behind = name in ("BL", "BR") and "SL" in block.channels
            weight = 1.0 if is_behind else CHANNEL_WEIGHTS.get(name, 1.0)
            _add_weighted_power(samples, _k_weighting(block.rate_hz), weight, step, powers)
        self._steps.add(powers)
        self._pending = joined[:, len(powers) * step :]

    def lufs(self) -> float | None:
        """Return the gated loudness, or None for silence and for under 400 ms of sound."""
        blocks = self._gated(4, RELATIVE_GATE_LU)
        return OFFSET_LU + 10 * math.log10(blocks.mean()) if len(blocks) else None

    def range_lu(self) -> float | None:
        """Return how far the loud 3 s lie above the quiet ones, or None for under 3 s of sound."""
        if not len(blocks := self._gated(SHORT_TERM_STEPS, RANGE_GATE_LU)):
            return None
        quiet, loud = np.percentile(blocks, [10, 95])
        return 10 * math.log10(loud / quiet)

    def steps_lufs(self) -> FloatArray:
        return np.asarray(OFFSET_LU + 10 * np.log10(self._steps.take() + TINY))

    def _gated(self, length: int, gate_lu: float) -> FloatArray:
        """Return the mean power of each run of so many steps that passes both gates."""
        if len(steps := self._steps.take()) < length:
            return np.zeros(0)
        blocks = np.convolve(steps, np.full(length, 1 / length), "valid")
        blocks = blocks[blocks > 10 ** ((ABSOLUTE_GATE_LUFS - OFFSET_LU) / 10)]
        return blocks[blocks > blocks.mean() * 10 ** (gate_lu / 10)] if len(blocks) else blocks
