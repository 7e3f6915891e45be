"""The true peak (ITU-R BS.1770-4), and the flat tops that clipping leaves."""

import math

import numpy as np

from collection.audio.decoding.block import Block
from collection.features.arrays import FloatArray
from collection.features.kernel import kernel

PHASES, TAPS = 4, 32
# A wave peaks above its nearest sample by less than this share of that sample's second difference.
OVERSHOOT = 0.3
SHORTEST_RUN = 3
FLAT = 8e-5  # Dither may ruffle a flat top by two steps of 16 bits.
CORNER = 6e-4  # A slow wave's crest is flat too, but it is not entered and left so steeply.
LOWEST_CEILING = 0.25  # A clipped mix may have been turned down since.
_TILE = 256
_TIMES = np.arange(TAPS) - (TAPS // 2 - 1) - np.arange(1, PHASES)[:, None] / PHASES
_FILTERS = (np.sinc(_TIMES) * np.i0(7 * np.sqrt(1 - (2 * _TIMES / TAPS) ** 2)) / np.i0(7)).astype(
    "f4"
)


@kernel
def _find_peak(samples: FloatArray, peak: float, ceiling: float) -> tuple[float, int, int]:
    """Return the true peak so far, its place if it is new or else -1, and how many samples reach
    the ceiling. The ends serve only as context.

    Few tiles hold a sample that could raise the peak, and only those are oversampled.
    """
    place, between = -1, np.empty(_TILE, np.float32)
    high, top = np.int32(0), np.float32(ceiling)
    for first in range(TAPS // 2, len(samples) - TAPS // 2, _TILE):
        length, limit = min(_TILE, len(samples) - TAPS // 2 - first), np.float32(peak)
        near, candidates = samples[first - 1 :], np.int32(0)
        for i in range(length):
            bend = abs(near[i] + near[i + 2] - np.float32(2) * near[i + 1])
            # Left to itself, numba would count in 64 bits, half as many at a time.
            is_near = abs(near[i + 1]) + np.float32(OVERSHOOT) * bend > limit
            candidates = np.int32(candidates + is_near)
            high = np.int32(high + (abs(near[i + 1]) > top))
        if candidates:
            for phase in range(PHASES):
                if phase:
                    between[:] = 0
                    for tap in range(TAPS):
                        weight, source = (
                            _FILTERS[phase - 1, tap],
                            samples[first - TAPS // 2 + 1 + tap :],
                        )
                        for i in range(length):
                            between[i] += weight * source[i]
                values = between if phase else samples[first:]
                for i in range(length):
                    if abs(values[i]) > peak:
                        peak, place = abs(values[i]), first + i
    return peak, place, int(high)


def _flat_runs(samples: FloatArray, ceiling: float) -> tuple[int, int]:
    """Count the samples in flat runs at the ceiling, and return where the longest run starts."""
    places = np.flatnonzero(np.abs(samples) >= ceiling - FLAT)
    if len(places) < SHORTEST_RUN:
        return 0, 0
    is_first = np.append(True, (np.diff(places) > 1) | (np.abs(np.diff(samples[places])) > ceiling))
    starts = places[is_first]
    lengths = np.diff(np.append(np.flatnonzero(is_first), len(places)))
    before, after = np.take(samples, [starts - 1, starts + lengths], mode="clip")
    steps = np.abs(samples[starts] - [before, after]).max(axis=0)
    # A square wave's flat top is entered from its opposite.
    lengths *= (lengths >= SHORTEST_RUN) & (steps > CORNER) & (steps < 1.9 * ceiling)
    return int(lengths.sum()), int(starts[lengths.argmax()])


class PeakMeter:
    """Follows a track's true peak, and its clipping at the highest level that it reaches."""

    def __init__(self) -> None:
        self._peak, self.peak_at_s = 0.0, 0.0
        self.clipped_samples, self.clipped_at_s = 0, 0.0
        self._ceiling, self._most_clipped = 0.0, 0
        self._tail = np.zeros((0, TAPS), np.float32)

    @property
    def dbtp(self) -> float | None:
        return 20 * math.log10(self._peak) if self._peak else None

    def push(self, block: Block, start_s: float) -> None:
        channels = block.samples
        if len(self._tail) != len(channels):
            self._tail = np.zeros((len(channels), TAPS), np.float32)
        seams = np.hstack([self._tail, channels[:, :TAPS]])
        self._tail = np.hstack([self._tail, channels[:, -TAPS:]])[:, -TAPS:]
        for samples, seam in zip(channels, seams, strict=True):
            high = 0
            for stretch in (seam, np.ascontiguousarray(samples)):
                ceiling = max(self._ceiling - FLAT, LOWEST_CEILING)
                self._peak, place, reaching = _find_peak(stretch, self._peak, ceiling)
                self.peak_at_s = self.peak_at_s if place < 0 else start_s + place / block.rate_hz
                high += reaching
            if high:
                self._count_clipping(samples, start_s, block.rate_hz)

    def _count_clipping(self, samples: FloatArray, start_s: float, rate_hz: int) -> None:
        highest = float(max(samples.max(), -samples.min()))
        if highest > self._ceiling + FLAT:
            self._ceiling, self.clipped_samples, self._most_clipped = highest, 0, 0
        count, place = _flat_runs(samples, self._ceiling)
        self.clipped_samples += count
        if count > self._most_clipped:
            self._most_clipped, self.clipped_at_s = count, start_s + place / rate_hz
