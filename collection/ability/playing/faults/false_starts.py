"""Finds where a player breaks off, and plays the last few notes again.

Written music repeats its figures too, but in time. After a false start, the gap before the repeat
is like no other gap nearby.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from collection.ability.playing import timing
from collection.ability.playing.command.pitch_roll import entries, pitch_roll
from collection.ability.playing.notes import Notes, nearest
from collection.features.arrays import FloatArray, unit_length
from collection.features.frontend.peaks import PEAK_RATE_HZ
from collection.features.frontend.sound import Sound

NOTES_REPEATED = (2, 3, 4, 5)
NEARBY = 16  # Gaps on either side.
SURE = 0.5  # From this much evidence on, it counts in full.
# As logs of ratios: how far the repeat's rhythm may differ, how far the gap must differ from the
# one that follows the repeat, and how far from every gap nearby.
_LOOSENESS, _BREAK, _ODDNESS = 0.25, 0.3, 0.05
_ENTRY_FRAMES = 5  # The roll's entries lag the onsets by up to this.


def false_starts(sound: Sound, played: Notes) -> FloatArray:
    """Return for each note how surely it begins a second try, from 0 to 1."""
    sureness = np.zeros(len(played.times_s))
    times_s = timing.accented(played, faintest=0.2, closest_s=0.09).times_s
    if len(times_s) > 2 * max(NOTES_REPEATED) + 1:
        evidence = _evidence(_entering(sound, times_s), np.log(np.diff(times_s)))
        sureness[nearest(played.times_s, times_s)] = np.minimum(evidence / SURE, 1)
    return sureness


def _entering(sound: Sound, times_s: FloatArray) -> FloatArray:
    """Return the pitches that enter at each time, at unit length."""
    roll = np.pad(entries(pitch_roll(sound, slice(None))), ((_ENTRY_FRAMES, 0), (0, 0)))
    frames = np.minimum((times_s * PEAK_RATE_HZ).astype(int), len(roll) - _ENTRY_FRAMES)
    return unit_length(roll[frames[:, None] + np.arange(_ENTRY_FRAMES)].sum(axis=1))


def _evidence(pitches: FloatArray, log_gaps: FloatArray) -> FloatArray:
    evidence = np.zeros(len(pitches))
    for count in NOTES_REPEATED:
        firsts = np.arange(count, len(pitches) - count)  # Of the repeats.
        alike = np.einsum("ij,ij->i", pitches[:-count], pitches[count:])
        slips = np.square((log_gaps[count:] - log_gaps[:-count]) / _LOOSENESS)
        same_notes = sliding_window_view(alike, count).mean(axis=1)[firsts - count] ** 4
        same_rhythm = np.exp(-sliding_window_view(slips, count - 1).mean(axis=1)[firsts - count])
        broken = np.minimum(np.abs(log_gaps[firsts - 1] - log_gaps[firsts + count - 1]) / _BREAK, 1)
        evidence[firsts] = np.maximum(evidence[firsts], same_notes * same_rhythm * broken)
    around = sliding_window_view(np.pad(log_gaps, NEARBY, constant_values=np.inf), 2 * NEARBY + 1)
    oddness = np.delete(np.abs(around - log_gaps[:, None]), NEARBY, axis=1).min(axis=1)
    evidence[1:] *= np.minimum(oddness / _ODDNESS, 1)
    return evidence
