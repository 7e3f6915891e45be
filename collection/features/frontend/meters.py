"""The meters that hear a track's own channels at its own rate, through all of its parts."""

import numpy as np

from collection.audio.decoding.block import Block
from collection.features.arrays import FloatArray
from collection.features.frontend.framing import Rows
from collection.features.frontend.loudness import LoudnessMeter
from collection.features.frontend.snippets import Snippets
from collection.features.frontend.true_peak import PeakMeter
from collection.features.kernel import kernel

EDGE_S = 0.3


@kernel
def _products(left: FloatArray, right: FloatArray) -> tuple[float, float, float]:
    lefts = rights = both = np.float32(0)
    for i in range(len(left)):
        lefts += left[i] * left[i]
        rights += right[i] * right[i]
        both += left[i] * right[i]
    return float(lefts), float(rights), float(both)


class Meters:
    def __init__(self) -> None:
        self.loudness, self.peaks, self.snippets = LoudnessMeter(), PeakMeter(), Snippets()
        self.duration_s, self.rate_hz = 0.0, 0
        # For each block in stereo: its start and length, and the sums of L², R² and L times R.
        self.stereo = Rows(5, dtype=np.float64)
        self.head: FloatArray = np.zeros((1, 0), np.float32)  # The first and the last EDGE_S.
        self.tail = self.head

    def push(self, block: Block) -> None:
        self.loudness.push(block)
        self.peaks.push(block, self.duration_s)
        self.snippets.push(block)
        if block.channels[:2] == ("FL", "FR"):
            sums = _products(*np.ascontiguousarray(block.samples[:2]))
            self.stereo.add(np.array([[self.duration_s, block.duration_s, *sums]]))
        edge = round(EDGE_S * block.rate_hz)
        if not self.duration_s:
            self.head = block.samples[:, :edge].copy()
        before = self.tail if len(self.tail) == len(block.samples) else block.samples[:, :0]
        self.tail = np.hstack([before, block.samples[:, -edge:]])[:, -edge:]
        self.duration_s, self.rate_hz = self.duration_s + block.duration_s, block.rate_hz
