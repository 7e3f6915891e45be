"""Everything that one pass over a track's samples leaves for the descriptors to share."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np

from collection.features.arrays import BoolArray, FloatArray
from collection.features.frontend.excerpts import Excerpts
from collection.features.frontend.frame_features import FRAME_SIZE
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.meters import Meters
from collection.features.frontend.packing import Packed, unpack_magnitudes
from collection.features.frontend.peaks import Peaks

T = TypeVar("T")

WINDOW_RATE_HZ = RATE_HZ / FRAME_SIZE
SILENCE_RMS = 10 ** (-80 / 20)
SILENCE_BELOW_LOUD = 10 ** (-50 / 20)
LONGEST_REST_S = 2.0
_CHUNK = 4096


@dataclass(frozen=True, eq=False)
class Sound:
    duration_s: float
    loudness_lufs: float | None
    meters: Meters
    rms: FloatArray  # Of each analysis window, at WINDOW_RATE_HZ.
    timbre_frames: FloatArray  # FRAME_FEATURES of the same windows.
    bands: Packed  # Mel magnitudes at FRAME_RATE_HZ.
    octave_envelope: FloatArray  # At FRAME_RATE_HZ.
    peaks: Peaks
    onsets_s: FloatArray
    long_spectrum: FloatArray
    excerpts: Excerpts
    side: Excerpts | None = None  # Of left less right, if the track is in stereo.
    bandwidth_hz: float | None = None
    sample_bits: int | None = None
    is_stereo: bool = False
    is_declared_voice: bool = False  # The user says that it is solo singing.
    is_lossless: bool = True  # Its format says so.
    derived: dict[object, Any] = field(default_factory=dict, repr=False)

    @cached_property
    def is_sounding(self) -> BoolArray:
        """Tell for each window whether it is above silence, and within 50 dB of the loud ones."""
        audible = self.rms[self.rms > SILENCE_RMS]
        loud = float(np.percentile(audible, 95)) if len(audible) else 0.0
        return self.rms > max(SILENCE_RMS, loud * SILENCE_BELOW_LOUD)

    @property
    def audible_s(self) -> float:
        """The total length of the windows that sound."""
        return int(self.is_sounding.sum()) / WINDOW_RATE_HZ

    @cached_property
    def sounding_s(self) -> float:
        """The track's length without its long silences. Short rests are part of the music."""
        steps = np.diff(np.flatnonzero(self.is_sounding))
        rests = steps[steps <= LONGEST_REST_S * WINDOW_RATE_HZ] - 1
        return self.audible_s + int(rests.sum()) / WINDOW_RATE_HZ

    @cached_property
    def level(self) -> float:
        """The RMS of the windows that sound. Descriptors divide by it, so gain does not matter."""
        sounding = self.rms[self.is_sounding]
        return float(np.sqrt(np.mean(np.square(sounding)))) if len(sounding) else 1.0

    def levelled_bands(self, *, overlap: int = 0) -> Iterator[FloatArray]:
        """Yield the mel bands scaled to one loudness, in chunks that share `overlap` frames."""
        gain = np.float32(1 / self.level)
        for start in range(0, len(self.bands) - overlap, _CHUNK):
            yield unpack_magnitudes(self.bands[start : start + _CHUNK + overlap]) * gain


def shared(function: Callable[[Sound], T]) -> Callable[[Sound], T]:
    """Compute an intermediate once for each sound, however many families ask for it."""

    @wraps(function)
    def once(sound: Sound) -> T:
        if function not in sound.derived:
            sound.derived[function] = function(sound)
        return cast(T, sound.derived[function])

    return once
