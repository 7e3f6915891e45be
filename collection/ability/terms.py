"""The measures that the scores are made of. Listings read this without loading NumPy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

# Each term of `ability`, and the measures behind it. Their weights are fitted, in model.json.
FAULTS = {
    "timing": ("timing_fault", "off_beat_error_ms"),
    "stumbles": ("stumbles_per_min",),
    "intonation": ("intonation_fault", "pitch_error_cents", "pitch_drift_cents"),
    "bumps": ("dynamics_fault",),
}
COMMAND = {
    "harmony": ("chord_variety", "bass_variety", "pitch_variety", "invention"),
    "line": ("lead_speed_hz", "melodic_share"),
    "rhythm": ("rhythm_variety", "played_notes_hz"),
    "texture": ("part_independence", "pitch_entries_hz", "range_semitones"),
    "shaping": ("swell_db", "loudness_arcs"),
}
TERMS = (*FAULTS, *COMMAND, "sequencing")
MACHINE_SIGNS = ("tightest_error_ms", "fine_repetition", "coarse_repetition")
# The measures of faults and of command that mean something when drums play alone.
UNPITCHED = (*FAULTS["timing"], *FAULTS["stumbles"], *COMMAND["rhythm"], *COMMAND["shaping"])
FAULT_MEASURES = tuple(name for names in FAULTS.values() for name in names)
COMMAND_MEASURES = tuple(name for names in COMMAND.values() for name in names)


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
# A calibration replaces these. Those of `ability` scale the terms of its model.
WEIGHTS: dict[str, Sequence[float]] = {
    "ability": (1 / len(TERMS),) * len(TERMS),
    "singing": (0.2, 0.16, 0.3, 0.14, 0.2),
}
