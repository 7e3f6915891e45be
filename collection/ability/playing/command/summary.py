"""Measures command in passages of one length, so that a long track gains nothing by its length."""

from dataclasses import dataclass

import numpy as np

from collection.ability.playing.command import harmony, lines, phrasing
from collection.ability.playing.command.pitch_roll import entries, pitch_roll
from collection.ability.playing.notes import Notes
from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.peaks import PEAK_RATE_HZ
from collection.features.frontend.sound import Sound

PASSAGE_S = 12.0
MOST_PASSAGES = 10
_FEWEST_NOTES = 6
_FRAMES = round(PASSAGE_S * PEAK_RATE_HZ)


@dataclass(frozen=True, eq=False)
class Command:
    measures: dict[str, float]  # The mean of each over the passages that have it.
    fullest_s: FloatArray  # The start and end of the passage that is highest on them all.


def _of_passage(sound: Sound, clear: Notes, first: int) -> dict[str, float]:
    roll = pitch_roll(sound, slice(first, first + _FRAMES))
    blocks, entering = harmony.blocks_of(roll), entries(roll)
    leading, start_s = lines.leading_notes(entering), first / PEAK_RATE_HZ
    within = slice(*clear.times_s.searchsorted([start_s, start_s + PASSAGE_S]))
    onsets_s, heights = clear.times_s[within], clear.heights[within]
    has_notes = len(onsets_s) >= _FEWEST_NOTES
    return {
        "chord_variety": harmony.chord_variety(blocks),
        "bass_variety": harmony.bass_variety(blocks),
        "pitch_variety": harmony.pitch_variety(blocks),
        "invention": harmony.invention(blocks),
        "lead_speed_hz": lines.lead_speed_hz(leading),
        "melodic_share": lines.melodic_share(leading),
        "pitch_entries_hz": float(entering.sum()) * PEAK_RATE_HZ / len(entering),
        "part_independence": lines.part_independence(entering),
        "rhythm_variety": phrasing.rhythm_variety(onsets_s, heights) if has_notes else np.nan,
        "swell_db": phrasing.swell_db(sound, onsets_s) if has_notes else np.nan,
    }


def command_of(sound: Sound, clear: Notes) -> Command:
    """Measure up to MOST_PASSAGES that are spread evenly over a pitched sound of 3 s or more."""
    spare = max(0, len(sound.peaks.cents) - _FRAMES)
    count = min(MOST_PASSAGES, 1 + -(-2 * spare // _FRAMES))
    firsts = np.rint(np.linspace(0, spare, count)).astype(int)
    passages = [_of_passage(sound, clear, first) for first in firsts]
    table = np.ma.masked_invalid([list(passage.values()) for passage in passages])
    standings = ((table - table.mean(axis=0)) / (table.std(axis=0) + TINY)).sum(axis=1)
    start_s = firsts[standings.argmax()] / PEAK_RATE_HZ
    return Command(
        dict(zip(passages[0], table.mean(axis=0).filled(np.nan).tolist(), strict=True)),
        np.array([[start_s, min(start_s + PASSAGE_S, sound.duration_s)]]),
    )
