"""What released recordings of each kind reach, and a track's measures against that.

`python -m benchmarks.norms` fits the norms, and prints the contents of norms.json.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from collection.ability.kind import TRAITS, Kind
from collection.ability.measures import Measures
from collection.ability.terms import ON_THE_BEAT, PLAYING
from collection.features.arrays import BoolArray, FloatArray

# In standard deviations. A measure gains less and less towards the first, and loses less and less
# beyond the second.
BEST, POOR = 1.8, -3.0
_STRICT, _FREE = np.array([(t.strict_weight, t.free_weight) for t in PLAYING.values()]).T
_SLOWNESS = TRAITS.index("slowness")
_IS_ON_THE_BEAT = np.isin(list(PLAYING), ON_THE_BEAT)
PARTS = {
    part: np.array([term.part == part for term in PLAYING.values()])
    for part in ("timing", "intonation", "technique", "dynamics")
}


@dataclass(frozen=True, eq=False)
class Norms:
    """The first two arrays have a row for each term of PLAYING."""

    slopes: FloatArray  # The usual goodness is this times a kind's traits.
    spreads: FloatArray  # Its standard deviation among released recordings of one kind.
    # For each of the style groups: the median of the terms' weighted mean, and its spread.
    medians: FloatArray
    widths: FloatArray

    @classmethod
    def of(cls, rows: Mapping[str, list[float]]) -> "Norms":
        table = np.array([rows[name] for name in PLAYING])
        return cls(table[:, :-1], table[:, -1], np.array(rows["medians"]), np.array(rows["widths"]))

    def levelled(self, overall: float, kind: Kind) -> float:
        """Some styles' measures rise and fall together, which would fill both ends of a ranking."""
        shares = kind.traits[: len(self.medians)]
        return float((overall - shares @ self.medians) / (shares @ self.widths))


@dataclass(frozen=True, eq=False)
class Standing:
    """A track against its norms. Each array has a value for each term of PLAYING."""

    usual: FloatArray  # The goodness of a usual professional.
    values: FloatArray  # In standard deviations from that, and 0 where nothing was measured.
    relevance: FloatArray  # What this kind of music multiplies the term's weight by.
    is_measured: BoolArray


@cache
def released_norms() -> Norms:
    return Norms.of(json.loads((files(__package__) / "norms.json").read_text()))


def goodness(measures: Measures) -> FloatArray:
    """Return each term's measure on its log scale, or NaN where it has none."""
    found = ((term, getattr(measures, name)) for name, term in PLAYING.items())
    return np.array([np.nan if own is None else term.goodness(own) for term, own in found])


def _tail(values: FloatArray) -> FloatArray:
    return np.asarray(POOR - np.log1p(np.maximum(POOR - values, 0)))


def standing(measures: Measures, kind: Kind, norms: Norms) -> Standing:
    usual = norms.slopes @ kind.traits
    values = (goodness(measures) - usual) / norms.spreads
    # Slow music is forgiven for bending its time, but earns nothing for being slow.
    forgiven = np.minimum(norms.slopes[:, _SLOWNESS] * kind.traits[_SLOWNESS], 0) / norms.spreads
    values = np.where(values > 0, np.maximum(values + forgiven, 0), values)
    is_measured = np.isfinite(values) & ~(_IS_ON_THE_BEAT & bool(measures.is_solo_line))
    values = np.where(values > 0, BEST * np.tanh(values / BEST), np.maximum(values, _tail(values)))
    relevance = 2 * (_STRICT + kind.freedom * (_FREE - _STRICT)) / (_STRICT + _FREE)
    relevance[PARTS["intonation"]] *= 1 - 0.9 * kind.untuned
    return Standing(usual, np.where(is_measured, values, 0), relevance * is_measured, is_measured)
