"""Turns the networks' verdicts into the measures of a track's faults, and its weakest passages."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from collection.ability.faults import Fault
from collection.ability.passages import MOST_PASSAGES, worst_passages
from collection.ability.playing.faults.cues import Cues
from collection.ability.playing.faults.network import GROUP, Network, Verdicts, amount_of
from collection.ability.playing.faults.pitch_cues import BLOCK_S
from collection.features.arrays import FloatArray

NOTICEABLE = 0.4  # A passage with less of a fault than this is not pointed out.
_LIKELY_STALL = 0.5


@dataclass(frozen=True, eq=False)
class Faults:
    measures: dict[str, float]
    passages: dict[Fault, FloatArray]  # Rows of a start and an end.


def _worst(times_s: FloatArray, verdicts: Verdicts) -> FloatArray:
    """Find the worst passages of a network's first fault, given the time of each of its rows."""
    places = np.arange(len(times_s))
    logits = np.interp(places, places[::GROUP] + (GROUP - 1) / 2, verdicts.nearby[:, 0])
    return worst_passages(times_s, amount_of(logits), np.ones(len(places)), noticeable=NOTICEABLE)


def faults_of(cues: Cues, networks: Mapping[str, Network]) -> Faults:
    measures: dict[str, float] = {}
    passages: dict[Fault, FloatArray] = {fault: np.zeros((0, 2)) for fault in Fault}
    if cues.onsets is not None:
        verdicts = networks["onsets"].judge(cues.onsets)
        measures["timing_fault"], measures["dynamics_fault"] = amount_of(verdicts.means).tolist()
        stalls = np.maximum(verdicts.stalls, cues.false_starts) * ~cues.is_after_cut
        # Squaring keeps a thousand faint doubts from adding up to a stumble. The surest is left
        # out, since a single break is as likely to be part of the arrangement.
        count = stalls @ stalls - stalls.max() ** 2
        measures["stumbles_per_min"] = 60 * max(0.0, float(count / np.ptp(cues.onsets_s)))
        surest = np.argsort(-stalls)[:MOST_PASSAGES]
        ends = surest[stalls[surest] > _LIKELY_STALL]
        passages[Fault.HESITATION] = cues.onsets_s[np.column_stack([(ends - 1).clip(0), ends])]
        passages[Fault.TIMING] = _worst(cues.onsets_s, verdicts)
    if cues.pitches is not None:
        verdicts = networks["pitches"].judge(cues.pitches)
        measures["intonation_fault"] = float(amount_of(verdicts.means)[0])
        passages[Fault.INTONATION] = _worst(BLOCK_S * np.arange(len(cues.pitches)), verdicts)
    return Faults(measures, passages)
