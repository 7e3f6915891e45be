"""The measures of how a track is played."""

from dataclasses import dataclass

from collection.ability.entropy import pitch_entropy, rhythm_entropy
from collection.features.sound import Sound


@dataclass(frozen=True)
class Playing:
    rhythm_entropy: float | None = None
    pitch_entropy: float | None = None
    onset_rate_hz: float | None = None


def describe_playing(sound: Sound) -> Playing:
    if sound.sounding_s == 0:
        return Playing()
    return Playing(
        rhythm_entropy=rhythm_entropy(sound.onsets_s),
        pitch_entropy=pitch_entropy(sound.long_spectrum),
        onset_rate_hz=len(sound.onsets_s) / sound.sounding_s,
    )
