"""The timbre descriptors of a track."""

from dataclasses import dataclass, replace

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.columns import named_values
from collection.features.frontend.framing import Rows
from collection.features.frontend.sound import Sound
from collection.features.timbre.gaussian import MFCC_COUNT, log_covariance, mfccs
from collection.features.timbre.texture import TEXTURE_FEATURES, texture_features

SHORTEST_S = 1.0


@dataclass(frozen=True)
class Timbre:
    loudness_lufs: float | None
    sounding_s: float
    texture: FloatArray | None = named_values(TEXTURE_FEATURES)
    cepstral_mean: FloatArray | None = None
    cepstral_shape: FloatArray | None = None
    cepstral_motion: FloatArray | None = None  # The shape of the changes over 46 ms.


def describe_timbre(sound: Sound) -> Timbre:
    texture = texture_features(sound.timbre_frames[sound.is_sounding])
    described = Timbre(sound.loudness_lufs, sound.sounding_s, texture)
    if sound.audible_s < SHORTEST_S:
        return described
    collected = Rows(MFCC_COUNT)
    for bands in sound.levelled_bands():
        collected.add(mfccs(bands[::2]))
    rows = collected.take()[np.repeat(sound.is_sounding, 2)]
    del collected
    return replace(
        described,
        cepstral_mean=rows.mean(axis=0, dtype=np.float64),
        cepstral_shape=log_covariance(rows).astype(np.float16),
        cepstral_motion=log_covariance(rows[4:] - rows[:-4]).astype(np.float16),
    )
