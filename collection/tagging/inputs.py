"""Joins the descriptors by which a track is tagged into one vector."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from collection.features.arrays import FloatArray

Descriptors = Mapping[str, Any]

# The length of each vector. None of these depends on the level, or on treble that a codec may cut.
VECTORS = {"style_embedding": 400, "groove": 784, "rhythm_pattern": 808, "scale_transform": 100}
VECTORS |= {"cepstral_motion": 210, "harmony_vector": 60}
PLAYING = (
    *("note_rate_hz", "pulse_clarity", "pulse_strength", "tempo_wander", "off_beat_error_ms"),
    *("tightest_error_ms", "pitch_error_cents", "fullness", "attack_clarity", "key_confidence"),
    *("fine_repetition", "coarse_repetition", "chord_variety", "bass_variety", "pitch_variety"),
    *("invention", "lead_speed_hz", "melodic_share", "pitch_entries_hz", "part_independence"),
    *("rhythm_variety", "swell_db"),
)
VOICE = (
    *("vocal_probability", "speech_share", "steady_share", "vibrato_share", "voice_clarity"),
    *("sung_share", "phrase_s", "slide_cents_per_s", "spoken_probability", "scale_error_cents"),
)
INPUTS = (*VECTORS, *PLAYING, *VOICE, "tempo_bpm", "mode", "tag_scores")
_TEMPI_OCTAVES = np.log2(np.geomspace(60, 200, 18))
_TEMPO_WIDTH_OCTAVES = 0.09
SIZES = VECTORS | {
    "playing": len(PLAYING),
    "voice": len(VOICE),
    "tempo": len(_TEMPI_OCTAVES),
    "mode": 1,
}
_ENDS = np.cumsum(list(SIZES.values())).tolist()
COLUMNS = {name: slice(end - SIZES[name], end) for name, end in zip(SIZES, _ENDS, strict=True)}


def joined_inputs(tracks: Sequence[Descriptors]) -> FloatArray:
    """Return a row for each track, with NaN for whatever it lacks."""
    rows = np.full((len(tracks), _ENDS[-1]), np.nan, np.float32)
    for row, track in zip(rows, tracks, strict=True):
        for name in VECTORS:
            if track[name] is not None:
                row[COLUMNS[name]] = track[name].ravel()

    def scalars(*names: str) -> FloatArray:
        return np.array([[t[name] for name in names] for t in tracks], float).reshape(
            -1, len(names)
        )

    rows[:, COLUMNS["playing"]], rows[:, COLUMNS["voice"]] = scalars(*PLAYING), scalars(*VOICE)
    apart = (np.log2(scalars("tempo_bpm")) - _TEMPI_OCTAVES) / _TEMPO_WIDTH_OCTAVES
    rows[:, COLUMNS["tempo"]] = np.nan_to_num(np.exp(-(apart**2) / 2))
    signs = np.array([1 if track["mode"] == "major" else -1 for track in tracks])
    rows[:, COLUMNS["mode"]] = signs[:, None] * scalars("key_confidence")
    return rows
