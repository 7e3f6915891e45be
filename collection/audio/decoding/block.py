"""A few seconds of decoded sound."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Block:
    """Samples of shape (channels, n) with full scale at 1, and FFmpeg's name for each channel."""

    samples: NDArray[np.float32]
    rate_hz: int
    channels: tuple[str, ...]

    @property
    def duration_s(self) -> float:
        return int(self.samples.shape[1]) / self.rate_hz
