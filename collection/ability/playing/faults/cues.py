"""Everything that a track's faults are judged from."""

from dataclasses import dataclass

import numpy as np

from collection.ability.playing.faults.false_starts import false_starts
from collection.ability.playing.faults.onset_cues import onset_cues
from collection.ability.playing.faults.pitch_cues import pitch_cues
from collection.ability.playing.notes import notes
from collection.features.arrays import BoolArray, FloatArray
from collection.features.frontend.sound import Sound

FEWEST_ONSETS = 12
_NEAR_CUT_S = 2.0


@dataclass(frozen=True, eq=False)
class Cues:
    onsets_s: FloatArray
    is_after_cut: BoolArray  # A pause was cut out just before it, so the gap is not the player's.
    false_starts: FloatArray  # How surely it begins a second try.
    onsets: FloatArray | None  # A row for each of those times.
    pitches: FloatArray | None  # A row for each block of the held partials.


def cues_of(sound: Sound, cuts_s: FloatArray, *, has_held_notes: bool) -> Cues:
    """Describe a sound whose pauses were cut out at `cuts_s`."""
    played = notes(sound)
    times_s = played.times_s
    since_s = np.append(0, times_s)[:-1] - _NEAR_CUT_S
    return Cues(
        times_s,
        np.asarray(cuts_s.searchsorted(times_s + 0.1) > cuts_s.searchsorted(since_s)),
        false_starts(sound, played),
        onset_cues(sound, played) if len(times_s) >= FEWEST_ONSETS else None,
        pitch_cues(sound) if has_held_notes else None,
    )
