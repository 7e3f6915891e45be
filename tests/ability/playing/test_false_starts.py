import numpy as np
import pytest

from collection.ability.playing.faults.false_starts import false_starts
from collection.ability.playing.notes import notes
from collection.features.frontend.framing import RATE_HZ
from tests.music import sound_of

TUNE = [60, 64, 67, 71, 69, 65, 62, 72, 68, 63, 70, 61, 66, 73, 59, 64, 69, 62]


def second_tries_s(pitches, gaps_s):
    starts_s = np.cumsum([0.2, *gaps_s])
    times_s = np.arange(int((starts_s[-1] + 1) * RATE_HZ)) / RATE_HZ
    samples = np.zeros(len(times_s))
    for pitch, start_s in zip(pitches, starts_s, strict=True):
        since_s, hz = np.maximum(times_s - start_s, 0), 440 * 2 ** ((pitch - 69) / 12)
        partials = sum(np.sin(2 * np.pi * n * hz * since_s) / n for n in (1, 2, 3))
        samples += 0.1 * partials * np.exp(-5 * since_s)
    sound = sound_of(samples)
    played = notes(sound)
    return played.times_s[false_starts(sound, played) > 0.5].tolist()


def test_notes_that_come_again_after_a_break_are_a_false_start():
    again = TUNE[:10] + TUNE[7:]
    gaps_s = [0.4] * 9 + [1.1] + [0.4] * 10
    assert second_tries_s(again, gaps_s) == [pytest.approx(0.2 + 3.6 + 1.1, abs=0.05)]


def test_a_figure_that_is_repeated_in_time_is_none():
    assert second_tries_s(TUNE[:10] + TUNE[7:], [0.4] * 20) == []
    assert second_tries_s(TUNE[:3] * 6, ([0.4, 0.4, 0.8] * 6)[:-1]) == []


def test_a_break_before_new_notes_is_none():
    assert second_tries_s(TUNE, [0.4] * 9 + [1.1] + [0.4] * 7) == []
