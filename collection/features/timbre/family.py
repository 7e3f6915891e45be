"""The timbre descriptors of a track."""

from dataclasses import dataclass

from collection.features.arrays import FloatArray
from collection.features.columns import named_values
from collection.features.sound import Sound
from collection.features.timbre.texture import TEXTURE_FEATURES, texture_features


@dataclass(frozen=True)
class Timbre:
    loudness_lufs: float | None
    sounding_s: float
    texture: FloatArray | None = named_values(TEXTURE_FEATURES)


def describe_timbre(sound: Sound) -> Timbre:
    return Timbre(
        loudness_lufs=sound.loudness_lufs,
        sounding_s=sound.sounding_s,
        texture=texture_features(sound.timbre_frames[sound.is_sounding]),
    )
