"""The model of `singing`. `python -m training.singing` fits it, and writes singer.json.

No weight is negative, so a better measure never lowers a term. The methods take one singer or a
row for each of many.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from collection.ability.judgement import PROFESSIONAL
from collection.ability.measures import Measures
from collection.ability.terms import CORRECTION_SIGNS, SUNG, SUNG_SIGNS
from collection.features.arrays import FloatArray
from collection.features.fitted import logistic, read_fitted

NAMES = (*SUNG_SIGNS, *CORRECTION_SIGNS)
SIGNS = np.array([SUNG_SIGNS.get(name, -1) for name in NAMES])
LIMIT = 2.5  # In standard deviations. One freak value cannot carry a singer.
SUSPECT = (0.3, 0.6)  # Between these probabilities of correction, the credit for pitch fades.
INTONATION = list(SUNG).index("intonation")
# A row for each measure that is scored, with a 1 in the column of its term.
IN_TERM = np.repeat(np.eye(len(SUNG)), list(map(len, SUNG.values())), axis=0)
_IS_HARMONY = np.array([name == "harmony_fit" for name in NAMES])
_IS_CORRECTABLE = np.array([term != "vibrato" for term in SUNG])
_SCALE = NAMES.index("scale_error_cents")


def sung_inputs(measures: Measures) -> FloatArray:
    """Return the measures in NAMES, with NaN for what was not measured."""
    return np.array([getattr(measures, name) for name in NAMES], float)


@dataclass(frozen=True, eq=False)
class SingerModel:
    centres: FloatArray  # A usual professional's measures.
    spreads: FloatArray
    slopes: FloatArray  # Each measure's weight below the usual, and then above it.
    usual_terms: FloatArray
    corrected_weights: FloatArray
    corrected_terms: FloatArray  # A usual amateur's.
    errors: FloatArray  # Over the true variance: that of the recording, and of a second of singing.
    gains: FloatArray  # What turns the terms into logits of `singing`, and of `intonation`.

    def standardised(self, inputs: FloatArray) -> FloatArray:
        """More is better in each. With no band to fit, a voice is as true as it is to its scale."""
        deviations = SIGNS * (inputs - self.centres) / self.spreads
        deviations = np.where(np.isnan(inputs) & _IS_HARMONY, deviations[..., [_SCALE]], deviations)
        return np.nan_to_num(deviations)

    def pieces(self, standard: FloatArray) -> FloatArray:
        """Return how far each scored measure is below the usual, and then how far above it."""
        limited = LIMIT * np.tanh(standard[..., : len(IN_TERM)] / LIMIT)
        return np.stack([limited.clip(max=0), limited.clip(min=0)], axis=-2)

    def corrected(self, standard: FloatArray) -> FloatArray:
        """Return the probability that the pitch was corrected."""
        return logistic(standard, self.corrected_weights)

    def terms(self, standard: FloatArray) -> FloatArray:
        """Return what each of SUNG adds, beside a usual professional's.

        A corrected pitch says nothing of the singer, so it earns no more than an amateur's.
        """
        heard = (self.pieces(standard) * self.slopes).sum(axis=-2) @ IN_TERM - self.usual_terms
        unearned = (heard - self.corrected_terms).clip(min=0) * _IS_CORRECTABLE
        suspicion = np.interp(self.corrected(standard), SUSPECT, (0, 1))
        return np.asarray(heard - unearned * suspicion[..., None])

    def reliability(self, sung_s: FloatArray) -> FloatArray:
        """Return the share of a score's variance that is not error."""
        return np.asarray(1 / (1 + self.errors[0] + self.errors[1] / sung_s))

    def scores(self, terms: FloatArray, sung_s: FloatArray) -> FloatArray:
        """Return `singing` and `intonation` from 0 to 100, drawn in towards the usual."""
        values = np.stack([terms.sum(axis=-1), terms[..., INTONATION]], axis=-1)
        logits = PROFESSIONAL + self.gains * values * self.reliability(sung_s)[..., None]
        return np.asarray(100 / (1 + np.exp(-logits)))


@cache
def released_singer_model() -> SingerModel:
    stored = read_fitted("collection.ability", "singer.json")
    return SingerModel(**{name: np.array(values) for name, values in stored.items()})
