"""A voice's pitch at a hundred frames a second, from the network or from Praat's tracker."""

from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np
import scipy.fft
import soxr
from scipy.ndimage import map_coordinates

from collection.ability.singing.boersma import boersma_pitch
from collection.features.arrays import FloatArray, runs
from collection.features.frontend.framing import RATE_HZ as FULL_RATE_HZ
from collection.features.frontend.peaks import LOW_RATE_HZ
from collection.features.voice.spectrogram import FRAME_RATE_HZ
from collection.features.voice.tracking import Track

RATE_HZ = 100
LOWEST_HZ, HIGHEST_HZ = 70.0, 1100.0
LEAST_PERIODICITY = 0.7  # Breaths and consonants fall below it.
PRAAT_DELAY = 2  # Its first frame is centred this many frames into the sound.
SHORTEST_RUN = 8
LOW_PASS_HZ = 2.0


@dataclass(frozen=True)
class Contour:
    cents: FloatArray  # From A4 = 440 Hz. NaN where nothing is sung.

    def phrases(self) -> list[slice]:
        """Each unbroken stretch of voice."""
        spans = runs(np.isfinite(self.cents))
        return [slice(start, end) for start, end in spans if end - start >= SHORTEST_RUN]


def contour_of(track: Track) -> Contour:
    """Resample what the network followed. A cubic curve keeps the whole depth of a vibrato."""
    places = np.arange(int(len(track.cents) * RATE_HZ / FRAME_RATE_HZ)) * FRAME_RATE_HZ / RATE_HZ
    cents = np.full(len(places), np.nan)
    for start, end in runs(np.isfinite(track.cents)):
        within = slice(*np.searchsorted(places, (start - 0.5, end - 0.5)))
        cents[within] = map_coordinates(
            track.cents[start:end], [places[within] - start], mode="nearest"
        )
    return Contour(cents)


def track_of(contour: Contour, frames: int) -> Track:
    """Put Praat's pitches at the network's frames."""
    places = np.arange(frames) * RATE_HZ / FRAME_RATE_HZ - PRAAT_DELAY
    cents = np.interp(places, np.arange(len(contour.cents)), contour.cents)
    return Track(cents, np.isfinite(cents) * 1.0, np.isfinite(cents) * 1.0)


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


def low_passed(cents: FloatArray, corner_hz: float = LOW_PASS_HZ, order: int = 2) -> FloatArray:
    """Filter forwards and backwards by a Butterworth filter, with the ends mirrored.

    A cosine transform does just that, and spares each worker half a second of importing SciPy's.
    """
    turns = np.arange(len(cents)) / (2 * len(cents))
    ratios = np.tan(np.pi * turns) / np.tan(np.pi * corner_hz / RATE_HZ)
    gains = 1 / (1 + ratios ** (2 * order))
    return np.asarray(scipy.fft.idct(scipy.fft.dct(cents) * gains))


def without_vibrato(contour: Contour) -> FloatArray:
    """The sung frames through the paper's 2 Hz low-pass, which never reaches across a rest."""
    return np.concatenate([[], *(low_passed(contour.cents[at]) for at in contour.phrases())])
