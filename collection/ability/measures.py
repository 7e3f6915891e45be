"""The stored measures from which a track's scores are computed."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from collection.features.arrays import FloatArray


@dataclass(frozen=True, slots=True, eq=False)
class Measures:
    """Each field is the column of `track_features`, or the vector, that has its name."""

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
    music_s: float | None
    uneven_notes_ms: float | None
    interval_misfit: float | None
    stalls_per_min: float | None
    pitch_drift_cents: float | None
    is_solo_line: bool | None
    played_notes_hz: float | None
    fullness: float | None
    range_semitones: float | None
    loudness_arcs: float | None
    uneven_attacks: float | None
    attack_clarity: float | None
    treble_attacks: float | None
    fine_repetition: float | None
    coarse_repetition: float | None
    tag_scores: FloatArray | None
    is_solo_voice: bool
    is_speech: bool
    sung_s: float | None
    distinct_pitches: int | None
    scale_error_cents: float | None
    steady_share: float | None
    jitter_cents: float | None
    vibrato_share: float | None
    sung_error_cents: float | None
    note_error_cents: float | None
    voice_clarity: float | None
    sung_share: float | None
    phrase_s: float | None

    @classmethod
    def of(cls, descriptors: Mapping[str, Any]) -> Self:
        """Pick the measures out of a track's descriptors."""
        values: list[Any] = [descriptors.get(name) for name in MEASURE_NAMES]
        return cls(*values)


MEASURE_NAMES = tuple(field.name for field in fields(Measures))
