"""The stored measures from which a track's scores are computed."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self


@dataclass(frozen=True, slots=True)
class Measures:
    """Each field is the column of `track_features` that has its name."""

    sounding_s: float
    non_music: str | None
    pulse_strength: float | None
    off_beat_error_ms: float | None
    uneven_beats_ms: float | None
    tightest_error_ms: float | None
    pulse_clarity: float | None
    tempo_wander: float | None
    hesitations_per_min: float | None
    pitch_error_cents: float | None
    is_tempered: bool | None
    is_solo_voice: bool
    is_speech: bool
    sung_s: float | None
    distinct_pitches: int | None
    scale_error_cents: float | None
    steady_share: float | None
    jitter_cents: float | None
    vibrato_share: float | None

    @classmethod
    def of(cls, descriptors: Mapping[str, Any]) -> Self:
        """Pick the measures out of a track's descriptors."""
        return cls(*(descriptors[name] for name in MEASURE_NAMES))


MEASURE_NAMES = tuple(field.name for field in fields(Measures))
