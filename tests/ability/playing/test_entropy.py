import numpy as np
import pytest
from scipy import stats

from collection.ability.playing.entropy import pitch_entropy, rhythm_entropy
from tests.music import drums, noise, song, sound_of


def onsets(error_s, seed=0):
    slips = np.random.default_rng(seed)
    return np.sort(np.cumsum(slips.choice([0.25, 0.5], 120)) + slips.normal(0, error_s, 120))


def test_rhythm_entropy_is_the_papers_computation():
    times = onsets(0.02)
    density = stats.gaussian_kde(np.diff(times), "scott")(np.linspace(0, 10, 1000))
    assert rhythm_entropy(times) == pytest.approx(stats.entropy(density), abs=0.003)


def test_loose_playing_has_more_rhythm_entropy():
    assert rhythm_entropy(onsets(0.002)) < rhythm_entropy(onsets(0.05)) - 0.1


def test_equal_gaps_have_the_least_entropy_and_too_few_have_none():
    assert 0 <= rhythm_entropy(np.arange(40) * 0.503) < 1
    assert rhythm_entropy(np.arange(5.0)) is None


def test_onsets_are_found_where_the_drums_are_hit():
    onsets_s = sound_of(drums(100, 6, ("snare",))).onsets_s
    assert onsets_s == pytest.approx(np.arange(0.1, 6, 0.6), abs=0.025)


def test_notes_have_less_pitch_entropy_than_noise():
    music, hiss = (pitch_entropy(sound_of(x).long_spectrum) for x in (song(), noise(10)))
    assert 9.1 < music < hiss <= np.log(10_000)
