"""The measures that the scores are made of, and how much each counts.

The weights were set by judgement, with the benchmarks' two thirds for development in view.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True)
class Term:
    """A measure of playing, which is compared with its norm on a log scale."""

    part: str  # The score that it belongs to.
    sign: int  # 1 if more is better, and -1 if less is.
    offset: float  # Keeps the logarithm finite, and tiny differences small.
    strict_weight: float  # Its weight in `ability`, for music in strict time.
    free_weight: float  # The same for music that breathes.

    def goodness(self, measure: float) -> float:
        return self.sign * math.log(max(measure + self.offset, 1e-9))

    def measure(self, goodness: float) -> float:
        return max(0.0, math.exp(self.sign * goodness) - self.offset)


# The first six are those of the first release, whose calibrations give their weights in order.
PLAYING = {
    "off_beat_error_ms": Term("timing", -1, 2, 0.24, 0.07),
    "uneven_beats_ms": Term("timing", -1, 1, 0.12, 0.01),
    "pulse_clarity": Term("timing", 1, 0, 0.18, 0.02),
    "tempo_wander": Term("timing", -1, 0.006, 0.03, 0.0),
    "hesitations_per_min": Term("timing", -1, 6, 0.03, 0.01),
    "pitch_error_cents": Term("intonation", -1, 8, 0.2, 0.16),
    "uneven_notes_ms": Term("timing", -1, 2, 0.02, 0.18),
    "interval_misfit": Term("timing", -1, 0.002, 0.0, 0.12),
    "stalls_per_min": Term("timing", -1, 2, 0.02, 0.1),
    "pitch_drift_cents": Term("intonation", -1, 2, 0.1, 0.1),  # Only a solo line has it.
    "played_notes_hz": Term("technique", 1, 0.2, 0.02, 0.05),
    "fullness": Term("technique", 1, 0, 0.04, 0.22),
    "range_semitones": Term("technique", 1, 5, 0.02, 0.12),
    "loudness_arcs": Term("dynamics", 1, 0.05, 0.02, 0.04),
    "uneven_attacks": Term("dynamics", -1, 0.05, 0.02, 0.04),
}
ON_THE_BEAT = tuple(PLAYING)[:5]  # These need attacks, and so say nothing of a slurred line.


@dataclass(frozen=True)
class SungTerm:
    """A measure is 0 at `usual` and 1 at `good`, on a log scale. Past `best` it gains nothing."""

    usual: float
    good: float
    best: float
    offset: float = 0.0  # Keeps the logarithm finite.

    def value(self, measure: float | None) -> float:
        """What could not be measured counts as usual."""
        if measure is None:
            return 0.0
        return max(-3.0, min(self._scaled(measure), self._most))

    @cached_property
    def _most(self) -> float:
        return self._scaled(self.best)

    def _scaled(self, measure: float) -> float:
        usual = self.usual + self.offset
        ratio = max(measure + self.offset, 1e-9) / usual
        return math.log(ratio) / math.log((self.good + self.offset) / usual)


# Set by judgement, so that the amateur singers of the benchmarks are about usual.
SINGING = {
    "pitch_error_cents": SungTerm(28, 23, 10, offset=30),
    "scale_error_cents": SungTerm(22, 18, 6, offset=30),
    "steady_share": SungTerm(0.38, 0.5, 0.65, offset=0.3),
    "jitter_cents": SungTerm(6.5, 4.5, 3),
    "vibrato_share": SungTerm(0.35, 0.43, 0.55),
}
# The same five for a voice in a mix, set so that those singers score alike over their backing.
ACCOMPANIED = {
    "sung_error_cents": SungTerm(34, 28, 15, offset=30),
    "scale_error_cents": SungTerm(29, 22, 8, offset=30),
    "steady_share": SungTerm(0.32, 0.44, 0.6, offset=0.3),
    "jitter_cents": SungTerm(2.8, 2.2, 1.7),
    "vibrato_share": SungTerm(0.4, 0.5, 0.62),
}
# A calibration replaces these. One of `ability` is the mean of a term's two, and scales both.
WEIGHTS = {
    "ability": tuple((term.strict_weight + term.free_weight) / 2 for term in PLAYING.values()),
    "singing": (0.2, 0.16, 0.3, 0.14, 0.2),
}
_FIRST_RELEASE = (0.26, 0.15, 0.19, 0.05, 0.12, 0.23)  # Its usual weights of `ability`.


def calibrated(fitted: Mapping[str, Sequence[float]]) -> dict[str, Sequence[float]]:
    """Return each score's weights, given those that were fitted to a user's ratings.

    A calibration of the first release has six weights for `ability`. It still scales those six as
    it did, and each newer term of timing or intonation as it scaled that part as a whole.
    """
    weights = {**WEIGHTS, **fitted}
    old = weights["ability"]
    if len(old) == len(_FIRST_RELEASE):
        factors = [own / usual for own, usual in zip(old, _FIRST_RELEASE, strict=True)]
        by_part = {"timing": sum(old[:5]) / sum(_FIRST_RELEASE[:5]), "intonation": factors[5]}
        factors += [by_part.get(term.part, 1) for term in list(PLAYING.values())[len(old) :]]
        weights["ability"] = [w * f for w, f in zip(WEIGHTS["ability"], factors, strict=True)]
    return weights
