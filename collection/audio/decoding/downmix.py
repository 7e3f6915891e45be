"""Turn blocks of any rate and layout into one mono signal at one rate."""

import numpy as np
import soxr
from numpy.typing import NDArray

from collection.audio.decoding.block import Block

QUALITY = "MQ"  # The cheapest setting that is flat to 10 kHz at 22,050 Hz.
SURROUND_GAIN = 0.5**0.5  # ITU-R BS.775.
CANCELLING_CORRELATION = -0.9  # Spaced microphones and stereo wideners stay well above this.
POLARITY_MEMORY_S = 20.0
POLARITY_STRIDE = 7  # A sample of the samples is enough to tell the sign.
POLARITY_FADE_S = 0.02

_LEFT = {"FL", "DL"}
_RIGHT = {"FR", "DR"}
_LOW_FREQUENCY = {"LFE", "LFE2"}


class Downmixer:
    """Streaming downmix and resampling. Stereo is (L+R)/2, or (L-R)/2 if the channels cancel."""

    def __init__(self, rate_hz: int) -> None:
        self._rate_hz = rate_hz
        self._input_rate_hz = rate_hz
        self._resampler: soxr.ResampleStream | None = None
        self._right_sign: float | None = None
        self._product = 0.0
        self._energy = 0.0

    def push(self, block: Block) -> NDArray[np.float32]:
        """The next stretch of the mono signal. The resampler holds a little back."""
        mono = self._mix(block)
        tail = None
        if block.rate_hz != self._input_rate_hz:
            tail = self.finish()
            self._input_rate_hz = block.rate_hz
            if block.rate_hz != self._rate_hz:
                self._resampler = soxr.ResampleStream(
                    block.rate_hz, self._rate_hz, 1, dtype="float32", quality=QUALITY
                )
        if self._resampler is not None:
            mono = self._resampler.resample_chunk(mono)
        return mono if tail is None else np.concatenate([tail, mono])

    def finish(self) -> NDArray[np.float32]:
        """Return the samples that the resampler held back."""
        tail = np.empty(0, np.float32)
        if self._resampler is not None:
            tail = self._resampler.resample_chunk(tail, last=True)
        self._resampler, self._input_rate_hz = None, self._rate_hz
        return tail

    def _mix(self, block: Block) -> NDArray[np.float32]:
        rows, names = block.samples, block.channels
        left = next((index for index, name in enumerate(names) if name in _LEFT), None)
        right = next((index for index, name in enumerate(names) if name in _RIGHT), None)
        if left is None or right is None:
            return np.asarray(rows.mean(axis=0), np.float32)
        mono = self._mix_pair(rows[left], rows[right], block.rate_hz)
        for index, name in enumerate(names):
            if index not in (left, right) and name not in _LOW_FREQUENCY:
                # The centre stands for both speakers of a pair, any other channel for one.
                mono += rows[index] * (1.0 if name == "FC" else SURROUND_GAIN / 2)
        return mono

    def _mix_pair(
        self, left: NDArray[np.float32], right: NDArray[np.float32], rate_hz: int
    ) -> NDArray[np.float32]:
        before = self._right_sign
        sign = self._right_sign = self._polarity(left, right, rate_hz)
        mono = left + right if sign > 0 else left - right
        if before is not None and before != sign:
            # An abrupt switch would click, and the click would count as an onset.
            count = min(len(mono), round(POLARITY_FADE_S * rate_hz))
            mono[:count] = left[:count] + right[:count] * np.linspace(before, sign, count)
        mono *= 0.5
        return mono

    def _polarity(
        self, left: NDArray[np.float32], right: NDArray[np.float32], rate_hz: int
    ) -> float:
        kept = float(np.exp(-len(left) / rate_hz / POLARITY_MEMORY_S))
        left, right = left[::POLARITY_STRIDE].copy(), right[::POLARITY_STRIDE].copy()
        self._product = kept * self._product + float(np.einsum("i,i", left, right))
        power = np.einsum("i,i", left, left) + np.einsum("i,i", right, right)
        self._energy = kept * self._energy + float(power) / 2
        if self._product < CANCELLING_CORRELATION * self._energy:
            return -1.0
        # Between the two thresholds the choice stands, so that it cannot flip about.
        return 1.0 if self._product >= 0 else self._right_sign or 1.0
