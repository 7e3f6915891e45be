"""The rhythm descriptors of a track."""

from dataclasses import dataclass

from collection.features.arrays import FloatArray
from collection.features.rhythm.histogram import BPMS, partial_histograms
from collection.features.sound import Sound


@dataclass(frozen=True)
class Rhythm:
    tempo_bpm: float | None = None
    beat_histogram: FloatArray | None = None


def describe_rhythm(sound: Sound) -> Rhythm:
    histogram = partial_histograms(sound.octave_envelope).sum(axis=0)
    if sound.sounding_s < 3 or not histogram.any():
        return Rhythm()
    return Rhythm(float(BPMS[histogram.argmax()]), histogram / histogram.sum())
