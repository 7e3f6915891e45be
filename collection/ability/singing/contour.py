"""A voice's pitch, from Praat's autocorrelation tracker."""

from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np
import scipy.fft
import soxr

from collection.ability.singing.boersma import boersma_pitch
from collection.features.arrays import FloatArray, runs
from collection.features.frontend.framing import RATE_HZ as FULL_RATE_HZ
from collection.features.frontend.peaks import LOW_RATE_HZ

RATE_HZ = 100
LOWEST_HZ, HIGHEST_HZ = 70.0, 1100.0
LEAST_PERIODICITY = 0.7  # Breaths and consonants fall below it.
SHORTEST_RUN = 8
LOW_PASS_HZ = 2.0


@dataclass(frozen=True)
class Contour:
    cents: FloatArray  # From A4 = 440 Hz. NaN where nothing is sung.

    def phrases(self) -> list[slice]:
        """Each unbroken stretch of voice."""
        spans = runs(np.isfinite(self.cents))
        return [slice(start, end) for start, end in spans if end - start >= SHORTEST_RUN]


def track_pitch(samples: FloatArray) -> Contour:
    """Track the pitch of one voice in samples at 22,050 Hz."""
    samples = soxr.resample(samples, FULL_RATE_HZ, LOW_RATE_HZ).astype(np.float64)
    if find_spec("parselmouth"):
        import parselmouth  # Few libraries hold a solo voice, and this takes 50 MB.

        best = (
            parselmouth.Sound(samples, LOW_RATE_HZ)
            .to_pitch_ac(time_step=1 / RATE_HZ, pitch_floor=LOWEST_HZ, pitch_ceiling=HIGHEST_HZ)
            .selected_array
        )
        hz, strength = best["frequency"], best["strength"]
    else:
        hz, strength = boersma_pitch(samples, LOW_RATE_HZ, RATE_HZ, (LOWEST_HZ, HIGHEST_HZ))
    is_sung = (hz > 0) & (strength >= LEAST_PERIODICITY)
    return Contour(1200 * np.log2(np.where(is_sung, hz, np.nan) / 440))


def _low_passed(cents: FloatArray) -> FloatArray:
    """Filter forwards and backwards by a second-order Butterworth, with the ends mirrored.

    A cosine transform does just that, and spares each worker half a second of importing SciPy's.
    """
    turns = np.arange(len(cents)) / (2 * len(cents))
    gains = 1 / (1 + (np.tan(np.pi * turns) / np.tan(np.pi * LOW_PASS_HZ / RATE_HZ)) ** 4)
    return np.asarray(scipy.fft.idct(scipy.fft.dct(cents) * gains))


def without_vibrato(contour: Contour) -> FloatArray:
    """The sung frames through the paper's 2 Hz low-pass, which never reaches across a rest."""
    return np.concatenate([[], *(_low_passed(contour.cents[own]) for own in contour.phrases())])
