"""Turns the network's logits into the pitch of the lead voice."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from collection.features.arrays import FloatArray, runs
from collection.features.kernel import kernel
from collection.features.voice.network import PITCH_CENTS, PITCHES, REACH, VoiceNetwork

PIECE = 512  # Frames that go through the network at once, which bounds its memory.
NEAR = 2  # Bins on either side of the path, whose probabilities place the pitch between them.
STEP_COST, LEAP_COST = 0.25, 5.0  # In nats: for each bin that the path moves, and at most.
LEAP_CENTS = 350.0  # No voice moves so far in one frame.
UNSURE, SURE = 0.25, 0.6  # A phrase lasts while the network is above the first, if once the second.
FEWEST_FRAMES = 4


@dataclass(frozen=True, eq=False)
class Track:
    """Each array has a value for each frame."""

    cents: FloatArray  # From A4 = 440 Hz, and NaN where nothing is sung.
    sureness: FloatArray  # The probability of a voice at that pitch.
    voicing: FloatArray  # The probability of a voice at any pitch.


@kernel
def _best_path(totals: FloatArray, path: FloatArray) -> None:
    """Find the bins with the most gain, less the cost of moving between them (Viterbi).

    `totals` comes with each bin's own gain. Whole-array operations would take seconds to compile.
    """
    best = np.empty(PITCHES)
    for t in range(1, len(totals)):
        highest = -np.inf
        for k in range(PITCHES):
            highest = max(highest, totals[t - 1, k])
        reached = -np.inf
        for k in range(PITCHES):
            best[k] = reached = max(totals[t - 1, k], highest - LEAP_COST, reached - STEP_COST)
        for k in range(PITCHES - 1, -1, -1):
            reached = max(best[k], reached - STEP_COST)
            totals[t, k] += reached - highest
    for t in range(len(totals) - 1, -1, -1):
        highest = -np.inf
        for k in range(PITCHES):
            cost = min(STEP_COST * abs(k - path[t + 1]), LEAP_COST) if t + 1 < len(path) else 0.0
            if totals[t, k] - cost > highest:
                highest, path[t] = totals[t, k] - cost, k


def probabilities(inputs: FloatArray, network: VoiceNetwork) -> FloatArray:
    pieces = []
    for start in range(0, len(inputs), PIECE):
        first = max(0, start - REACH)
        logits = network.logits(inputs[first : start + PIECE + REACH])
        pieces.append(logits[start - first :][:PIECE])
    return np.asarray(softmax(np.concatenate(pieces), axis=1)[:, :PITCHES])


def tracked(chances: FloatArray) -> Track:
    """Follow the likeliest line through the probabilities of the pitches."""
    path = np.zeros(len(chances))
    _best_path(np.log(chances + 1e-3, dtype=np.float64), path)
    near = path.astype(int).clip(NEAR, PITCHES - 1 - NEAR)[:, None] + np.arange(-NEAR, NEAR + 1)
    weights = np.take_along_axis(chances, near, axis=1) + 1e-9
    sureness, cents = weights.sum(axis=1), np.average(PITCH_CENTS[near], axis=1, weights=weights)
    is_smooth = np.abs(np.diff(cents, prepend=cents[0])) < LEAP_CENTS
    sung = np.full(len(cents), np.nan)
    for start, end in runs((sureness > UNSURE) & is_smooth):
        if end - start >= FEWEST_FRAMES and sureness[start:end].max() > SURE:
            sung[start:end] = cents[start:end]
    return Track(sung, sureness, chances.sum(axis=1))
