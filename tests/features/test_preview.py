import numpy as np
import pytest

from collection.features.frontend.framing import RATE_HZ
from collection.features.preview import describe_preview
from tests.music import song, sound_of

BAR_S = 2  # At 120 BPM.


def section(seed, bars, gain=1.0, **options):
    played = song(seed, BAR_S * bars + 1, bpm=120, **options)[: BAR_S * bars * RATE_HZ]
    return 0.05 * gain * played / played.std()


@pytest.mark.slow
def test_the_preview_starts_with_the_chorus_and_not_with_a_louder_solo():
    chorus, solo = section(1, 8, 1.2, tonic=57), section(2, 8, 1.35, tonic=54)
    verses = [section(seed, 10, tonic=52) for seed in (3, 4)]
    parts = [
        section(5, 3, 0.5),
        verses[0],
        chorus,
        verses[1],
        chorus,
        solo,
        chorus,
        section(6, 4, 0.5),
    ]
    start_s = describe_preview(sound_of(np.concatenate(parts))).preview_start_s
    first_note_s = np.argmax(np.abs(chorus) > 0.01) / RATE_HZ
    assert min(abs(start_s - first_note_s - chorus_s) for chorus_s in (26, 62, 94)) < 0.03


def test_a_short_track_is_its_own_preview_and_silence_has_none():
    assert describe_preview(sound_of(song(seconds=8))).preview_start_s == 0
    assert describe_preview(sound_of(np.zeros(40 * RATE_HZ))).preview_start_s is None
