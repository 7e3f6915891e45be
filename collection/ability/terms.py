"""The measures that the scores are made of. Listings read this without loading NumPy."""

from collections.abc import Sequence

# Each term of `ability`, and the measures behind it. Their weights are fitted, in model.json.
FAULTS = {
    "timing": ("timing_fault", "off_beat_error_ms"),
    "stumbles": ("stumbles_per_min",),
    "intonation": ("intonation_fault", "pitch_error_cents", "pitch_drift_cents"),
    "bumps": ("dynamics_fault",),
}
COMMAND = {
    "harmony": ("chord_variety", "bass_variety", "pitch_variety", "invention"),
    "line": ("lead_speed_hz", "melodic_share"),
    "rhythm": ("rhythm_variety", "played_notes_hz"),
    "texture": ("part_independence", "pitch_entries_hz", "range_semitones"),
    "shaping": ("swell_db", "loudness_arcs"),
}
TERMS = (*FAULTS, *COMMAND, "sequencing")
MACHINE_SIGNS = ("tightest_error_ms", "fine_repetition", "coarse_repetition")
# The measures of faults and of command that mean something when drums play alone.
UNPITCHED = (*FAULTS["timing"], *FAULTS["stumbles"], *COMMAND["rhythm"], *COMMAND["shaping"])
FAULT_MEASURES = tuple(name for names in FAULTS.values() for name in names)
COMMAND_MEASURES = tuple(name for names in COMMAND.values() for name in names)
# Each term of `singing`, and its measures, with 1 where more is better. See singer.json.
SUNG = {
    "intonation": {
        "scale_error_cents": -1,
        "tune_error_cents": -1,
        "pitch_recurrence": 1,
        "harmony_fit": 1,
    },
    "vibrato": {"vibrato_cents": 1, "vibrato_share": 1},
    "sustain": {"steady_share": 1, "slide_cents_per_s": -1},
}
SUNG_SIGNS = {name: sign for measures in SUNG.values() for name, sign in measures.items()}
CORRECTION_SIGNS = ("sung_error_cents", "note_error_cents")
# A calibration replaces these. They scale the terms of each model.
WEIGHTS: dict[str, Sequence[float]] = {
    "ability": (1 / len(TERMS),) * len(TERMS),
    "singing": (1 / len(SUNG),) * len(SUNG),
}
