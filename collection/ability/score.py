"""Turns a track's measures into scores from 0 to 100."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from collection.features.arrays import ramp

SHORTEST_S = 10.0
INPUTS = ("sounding_s", "rhythm_entropy", "pitch_entropy", "onset_rate_hz")


@dataclass(frozen=True)
class Scores:
    ability: float | None = None
    timing: float | None = None
    intonation: float | None = None
    ability_confidence: float | None = None
    ability_note: str | None = None


def score(measures: Mapping[str, Any]) -> Scores:
    if measures["sounding_s"] < SHORTEST_S or measures["rhythm_entropy"] is None:
        return Scores(ability_note="too short to judge")
    # Entropy falls with the log of the note density, which says nothing about ability.
    spread = measures["rhythm_entropy"] + math.log(measures["onset_rate_hz"])
    timing = 100 * ramp(spread, 7.0, 3.5)
    intonation = 100 * ramp(measures["pitch_entropy"], 9.21, 9.18)
    confidence = ramp(measures["sounding_s"], 0, 120)
    return Scores(0.7 * timing + 0.3 * intonation, timing, intonation, confidence)
