"""Keeps short stretches of a track's own samples, from all along it."""

from typing import NamedTuple

import numpy as np

from collection.audio.decoding.block import Block
from collection.features.arrays import FloatArray

LENGTH = 3328  # Three frames of any codec at up to 48 kHz, and a little more.
MOST = 96
_FIRST_GAP = 5003  # A prime, so that the snippets fall anywhere in a codec's frames.


class Snippet(NamedTuple):
    start: int  # In samples, from the start of the track.
    samples: FloatArray  # Of the first two channels, or of the only one twice.


class Snippets:
    """When it has too many, it drops every other one and looks half as often."""

    def __init__(self) -> None:
        self.rate_hz = 0
        self.kept: list[Snippet] = []
        self._position, self._gap = 0, _FIRST_GAP

    def push(self, block: Block) -> None:
        self.rate_hz = self.rate_hz or block.rate_hz
        length = block.samples.shape[1]
        pair = np.broadcast_to(block.samples[:2], (2, length))
        if block.rate_hz == self.rate_hz:
            for at in range(-self._position % self._gap, length - LENGTH, self._gap):
                self.kept.append(Snippet(self._position + at, pair[:, at : at + LENGTH].copy()))
        self._position += length
        while len(self.kept) > MOST:
            self._gap *= 2
            self.kept = [snippet for snippet in self.kept if not snippet.start % self._gap]

    def brightest(self, count: int) -> list[Snippet]:
        """Return those with the most treble, the brightest first, and none that is silent."""
        trebles = np.array([np.abs(np.diff(s.samples[:, :1024])).sum() for s in self.kept])
        return [self.kept[i] for i in np.argsort(-trebles)[:count] if trebles[i] > 0]
