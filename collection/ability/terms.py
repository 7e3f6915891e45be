"""The measures that the scores are made of, each on a common scale."""

import math
from dataclasses import dataclass
from functools import cached_property

from collection.ability.measures import Measures


@dataclass(frozen=True)
class Term:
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


# `best` is what a good player reaches, so a sequencer is no better.
TIMING = {
    "off_beat_error_ms": Term(15, 11, 6.5, offset=2),
    "uneven_beats_ms": Term(13, 9, 5, offset=1),
    "pulse_clarity": Term(0.35, 0.47, 0.8),
    "tempo_wander": Term(0.015, 0.006, 0.0025, offset=0.006),
    "hesitations_per_min": Term(3, 0, 0, offset=6),
}
INTONATION = {"pitch_error_cents": Term(18, 13.5, 7, offset=8)}
ABILITY = TIMING | INTONATION
SINGING = {
    "pitch_error_cents": Term(28, 23, 10, offset=30),
    "scale_error_cents": Term(22, 18, 6, offset=30),
    "steady_share": Term(0.38, 0.5, 0.65, offset=0.3),
    "jitter_cents": Term(6.5, 4.5, 3),
    "vibrato_share": Term(0.35, 0.43, 0.55),
}
TERMS = {"ability": ABILITY, "singing": SINGING}
# Those for ability start from the fit that `python -m benchmarks.ability` prints, and lean towards
# the measures that vary least between excerpts. Too few singers are rated for any but equal ones.
WEIGHTS = {"ability": (0.26, 0.15, 0.19, 0.05, 0.12, 0.23), "singing": (0.2, 0.2, 0.2, 0.2, 0.2)}


def term_values(score: str, measures: Measures) -> list[float]:
    return [term.value(getattr(measures, name)) for name, term in TERMS[score].items()]
