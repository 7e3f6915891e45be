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
    music_s: float | None
    is_solo_line: bool | None
    is_tempered: bool | None
    timing_fault: float | None
    off_beat_error_ms: float | None
    stumbles_per_min: float | None
    intonation_fault: float | None
    pitch_error_cents: float | None
    pitch_drift_cents: float | None
    dynamics_fault: float | None
    chord_variety: float | None
    bass_variety: float | None
    pitch_variety: float | None
    invention: float | None
    lead_speed_hz: float | None
    melodic_share: float | None
    rhythm_variety: float | None
    played_notes_hz: float | None
    part_independence: float | None
    pitch_entries_hz: float | None
    range_semitones: float | None
    swell_db: float | None
    loudness_arcs: float | None
    tightest_error_ms: float | None
    fine_repetition: float | None
    coarse_repetition: float | None
    sonority: FloatArray | None
    vocal_probability: float | None
    tag_scores: FloatArray | None
    is_solo_voice: bool
    is_speech: bool
    sung_s: float | None
    distinct_pitches: int | None
    scale_error_cents: float | None
    steady_share: float | None
    vibrato_share: float | None
    sung_error_cents: float | None
    note_error_cents: float | None
    voice_clarity: float | None
    tune_error_cents: float | None
    pitch_recurrence: float | None
    harmony_fit: float | None
    vibrato_cents: float | None
    slide_cents_per_s: float | None
    spoken_probability: float | None

    @classmethod
    def of(cls, descriptors: Mapping[str, Any]) -> Self:
        """Pick the measures out of a track's descriptors."""
        values: list[Any] = [descriptors.get(name) for name in MEASURE_NAMES]
        return cls(*values)


MEASURE_NAMES = tuple(field.name for field in fields(Measures))
