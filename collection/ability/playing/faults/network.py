"""A small convolutional network over rows of cues, in NumPy.

`python -m training.ability` fits one for the onsets and one for the pitches.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from collection.features.arrays import FloatArray
from collection.features.fitted import read_fitted

DILATIONS = (1, 2, 4)
GROUP = 8  # Rows that share one verdict.
CONTEXT_GROUPS = 9  # A verdict rests on this many groups around it: about twelve seconds of onsets.
NEARBY_GROUPS = 3
# An amount of 1 is a fault that any listener would notice, and this much is noticed half the time.
NOTICED_AMOUNT, STEEPNESS = 0.45, 3.0


@dataclass(frozen=True, eq=False)
class Verdicts:
    logits: FloatArray  # By group and fault: the log odds that a listener would mind.
    nearby: FloatArray  # The same from a shorter context, which is less sure but shows where.
    weights: FloatArray  # How much there is to hear in each group.
    stalls: FloatArray  # For each row, the probability that it ends a stall.

    @property
    def means(self) -> FloatArray:
        return np.asarray(np.average(self.logits, axis=0, weights=self.weights))


def amount_of(logits: FloatArray) -> FloatArray:
    return np.asarray(NOTICED_AMOUNT * np.exp(logits / STEEPNESS))


def _through(layer: FloatArray, rows: FloatArray) -> FloatArray:
    """Apply a matrix whose last row is the bias."""
    return np.asarray(rows @ layer[:-1] + layer[-1])


@dataclass(frozen=True, eq=False)
class Network:
    mean: FloatArray
    spread: FloatArray
    first: FloatArray
    middle: FloatArray  # A layer for each of DILATIONS.
    stall: FloatArray
    context: FloatArray
    last: FloatArray

    def judge(self, cues: FloatArray) -> Verdicts:
        """The first cue of each row is also its weight."""
        hidden = np.maximum(_through(self.first, (cues - self.mean) / self.spread), 0)
        for layer, step in zip(self.middle, DILATIONS, strict=True):
            padded = np.pad(hidden, ((step, step), (0, 0)))
            taps = np.hstack([padded[: -2 * step], hidden, padded[2 * step :]])
            hidden += np.maximum(_through(layer, taps), 0)
        weights = cues[:, :1].astype(np.float32) + 1e-3
        sums = np.add.reduceat(np.hstack([hidden * weights, weights]), range(0, len(cues), GROUP))
        logits, nearby = (self._logits(sums, count) for count in (CONTEXT_GROUPS, NEARBY_GROUPS))
        return Verdicts(logits, nearby, sums[:, -1], expit(_through(self.stall, hidden)[:, 0]))

    def _logits(self, sums: FloatArray, groups: int) -> FloatArray:
        near = groups * uniform_filter1d(sums, groups, axis=0, mode="constant")
        context = np.maximum(_through(self.context, near[:, :-1] / (near[:, -1:] + 1e-3)), 0)
        return _through(self.last, context)


@cache
def released_networks() -> dict[str, Network]:
    """Load the networks for "onsets" and for "pitches"."""
    return {
        name: Network(
            **{
                layer: np.array(weights, np.float32)
                for layer, weights in read_fitted(
                    "collection.ability.playing.faults", f"{name}.json"
                ).items()
            }
        )
        for name in ("onsets", "pitches")
    }
