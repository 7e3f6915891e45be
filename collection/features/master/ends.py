"""How a track begins and ends, and where it falls silent."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from collection.features.arrays import TINY, FloatArray, runs
from collection.features.frontend.loudness import STEP_S

# Silence lies this far below the track's loudness, but within these levels whatever that is.
SILENCE_BELOW_LU, SILENCE_LUFS = 40.0, (-80.0, -60.0)
EDGE_S = 0.05
MOST_PADDING_S = 0.12  # An encoder may add so much silence at either end.
_PADDING = 1e-4
_STEADY_SAMPLES = 256


class Silences(NamedTuple):
    before_s: float
    after_s: float
    longest_gap_s: float
    gap_at_s: float


def silences(steps_lufs: FloatArray, loudness_lufs: float | None) -> Silences | None:
    """Measure the silence before, after and within the sound. None if all of it is silent."""
    limit_lufs = np.clip((loudness_lufs or -math.inf) - SILENCE_BELOW_LU, *SILENCE_LUFS)
    if not (sounds := runs(steps_lufs > limit_lufs)):
        return None
    gaps = [(start - end, end) for (_, end), (start, _) in pairwise(sounds)]
    steps = sounds[0][0], len(steps_lufs) - sounds[-1][1], *max(gaps, default=(0, 0))
    return Silences(*(STEP_S * count for count in steps))


def edge_level_db(inwards: FloatArray, rate_hz: int) -> float:
    """Return the RMS level of a track's outermost 50 ms, given its channels from that end on."""
    is_sounding = np.abs(inwards[:, : round(MOST_PADDING_S * rate_hz)]).max(axis=0) > _PADDING
    edge = inwards[:, is_sounding.argmax() :][:, : max(1, round(EDGE_S * rate_hz))]
    return 10 * math.log10(float(edge.var(axis=1).mean()) + TINY)


def next_sample_slack(tail: FloatArray) -> float:
    """Return how far from its last sample a channel's next one could be, if the sound went on."""
    last = tail[-_STEADY_SAMPLES:]
    return float(2 * np.abs(np.diff(last)).max(initial=0) + 0.05 * last.std())
