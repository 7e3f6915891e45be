"""The melody descriptors of a track."""

from dataclasses import dataclass

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.frontend.sound import Sound
from collection.features.melody import patterns
from collection.features.melody.chroma import fine_chroma, has_pitches


@dataclass(frozen=True)
class Melody:
    pitch_bihistogram: FloatArray | None = None
    fourier_magnitudes: FloatArray | None = None
    intervalgram: FloatArray | None = None
    melody_pattern: FloatArray | None = None


def describe_melody(sound: Sound) -> Melody:
    if not has_pitches(sound):
        return Melody()
    chroma = fine_chroma(sound)
    return Melody(
        pitch_bihistogram=patterns.pitch_bihistogram(chroma).astype(np.float16),
        fourier_magnitudes=patterns.fourier_magnitudes(chroma).astype(np.float16),
        intervalgram=patterns.intervalgram(chroma).astype(np.float16),
        melody_pattern=patterns.melody_pattern(chroma).astype(np.float16),
    )
