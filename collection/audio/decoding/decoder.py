"""Decode a file, or a stretch of it, in blocks of a few seconds."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from types import TracebackType
from typing import Self

import numpy as np

from collection.audio.containers.byte_range import open_range
from collection.audio.decoding.block import Block
from collection.audio.decoding.damage import Damage
from collection.audio.decoding.recording import Recording
from collection.audio.decoding.stream import MAX_DURATION_S, StreamInfo
from collection.errors import UnreadableError

MAX_SAMPLE = 1000.0  # 60 dB over full scale: float masters run hot, but never this hot.
LENGTH_TOLERANCE_S = 0.25  # Headers may count the encoder's delay and padding.

_TOO_LONG = f"it is longer than the limit of {MAX_DURATION_S // 3600} hours"
_BAD_SAMPLES = "samples that were not numbers or absurdly large were set to zero"


class Decoder:
    """A context manager that reads one file once. When `blocks` ends, `damage` is complete,
    and `stream` has the true bit rate.

    Raises UnreadableError for what is wrong with the content, and OSError for what is wrong with
    the file system.
    """

    def __init__(self, path: Path, *, start_s: float = 0.0, end_s: float | None = None) -> None:
        self._start_s = start_s
        self._end_s = math.inf if end_s is None else end_s
        if not 0 <= start_s < self._end_s:
            raise ValueError(f"{start_s} s to {end_s} s is not a range of time")
        self.damage: dict[Damage, str] = {}  # Each with what a user is told of it.
        with ExitStack() as stack:
            self._file = stack.enter_context(open_range(path))
            self._recording = stack.enter_context(closing(Recording(self._file)))
            self._blocks = stack.enter_context(closing(self._recording.blocks(start_s)))
            self._file.raise_if_failed()
            self.stream: StreamInfo = self._recording.stream
            if min(self.stream.duration_s or 0.0, self._end_s) - start_s > MAX_DURATION_S:
                raise UnreadableError(_TOO_LONG)
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._stack.close()

    def blocks(self) -> Iterator[Block]:
        """The range's audio in order. The rate and the channels can differ between blocks."""
        decoded_s = 0.0
        for time_s, block in self._blocks:
            self._file.raise_if_failed()
            length = block.samples.shape[1]
            first = max(0, round((self._start_s - time_s) * block.rate_hz))
            last = round(min(length, (self._end_s - time_s) * block.rate_hz))
            if first < last:
                decoded_s += (last - first) / block.rate_hz
                if decoded_s > MAX_DURATION_S:
                    raise UnreadableError(_TOO_LONG)
                samples = np.ascontiguousarray(block.samples[:, first:last])
                yield self._cleaned(replace(block, samples=samples))
            if last < length:
                break
        else:
            self._file.raise_if_failed()
            if not decoded_s:
                raise UnreadableError(f"there is no audio from {self._start_s:.1f} s on")
            self._check_length(self._start_s + decoded_s)
            if not self._start_s:
                self._correct_bit_rate(round(8 * self._recording.encoded_bytes / decoded_s))
        if self._recording.is_damaged:
            self.damage[Damage.SKIPPED_DATA] = "damaged data or junk was skipped"

    def _correct_bit_rate(self, bit_rate: int) -> None:
        """A header may give a nominal rate, or none. One that is all but right is the round one."""
        if 0 < bit_rate < 2**31 and abs(bit_rate - (self.stream.bit_rate or 0)) > 0.015 * bit_rate:
            self.stream = replace(self.stream, bit_rate=bit_rate)

    def _cleaned(self, block: Block) -> Block:
        samples = block.samples
        if not -MAX_SAMPLE <= samples.min() <= samples.max() <= MAX_SAMPLE:  # NaN fails too.
            samples[~(np.abs(samples) <= MAX_SAMPLE)] = 0
            self.damage[Damage.BAD_SAMPLES] = _BAD_SAMPLES
        return block

    def _check_length(self, length_s: float) -> None:
        claim_s = self.stream.duration_s
        if self._recording.is_cut_off:
            self.damage[Damage.CUT_OFF] = (
                f"the audio stops at {length_s:.1f} s: the file is cut off"
            )
        elif claim_s is not None and abs(length_s - claim_s) > LENGTH_TOLERANCE_S:
            cause = "the header is wrong"
            if length_s < claim_s:
                cause = f"the file is cut off or {cause}"
            lengths = f"{length_s:.1f} s, not {claim_s:.1f} s"
            self.damage[Damage.WRONG_LENGTH] = f"the audio lasts {lengths}: {cause}"
