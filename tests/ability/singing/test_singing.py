from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from collection.ability.measures import Measures
from collection.ability.score import score
from collection.ability.singer import CORRECTED, UNLIKE_A_VOICE
from collection.ability.singing.contour import Contour, without_vibrato
from collection.ability.singing.histogram import histogram_measures, pitch_histogram
from collection.ability.singing.ranks import BASELINE, PROPOSED, rank_sums
from collection.demo.singer import sing
from collection.pipeline.extract.describing import describe
from tests.music import measured, scores_of, song, sound_of


def singing(seconds=20, **options):
    return scores_of(measured(sing(seconds=seconds, **options))).singing


def test_a_singer_is_found_and_a_band_is_not_tracked():
    assert measured(sing(seconds=15), "singing")["is_solo_voice"]
    band = measured(song(), "singing")
    assert (band["is_solo_voice"], band["kurtosis"]) == (False, None)


def test_a_declared_voice_is_tracked_whatever_it_sounds_like():
    accompanied = sing(seconds=14) / 4 + song() / 1.5
    assert not measured(accompanied, "singing")["is_solo_voice"]
    voice = describe(replace(sound_of(accompanied), is_declared_voice=True), ["singing"])["singing"]
    assert voice["is_solo_voice"]
    assert voice["kurtosis"] is not None


@pytest.mark.slow
def test_the_score_falls_as_the_notes_miss():
    good, fair, poor = (singing(error_cents=e, wobble_cents=e / 2) for e in (10, 30, 45))
    assert good > fair > poor
    assert good > poor + 20


@pytest.mark.slow
def test_wide_vibrato_and_a_shift_of_key_cost_little():
    plain = singing(40)
    assert singing(40, vibrato_cents=50) > plain - 6
    shifted = np.append(sing(seconds=20), sing(seed=1, seconds=20, tonic=58.4))
    assert scores_of(measured(shifted)).singing > plain - 6


def test_one_held_note_is_not_a_perfect_song():
    scores = scores_of(measured(sing(seconds=20, scale=(0,) * 9)))
    assert (scores.singing, scores.ability_note) == (None, "too few different notes to judge")


def notes(spread_cents, offset_cents=0):
    choices = np.random.default_rng(0)
    steps = choices.choice((0, 200, 400, 500, 700, 900, 1100), 20_000) + offset_cents
    return histogram_measures(pitch_histogram(steps + choices.normal(0, spread_cents, 20_000)))


def test_sharp_peaks_win_on_all_five_proposed_measures():
    sharp, blurred = vars(notes(8)), vars(notes(30))
    assert all(sign * sharp[name] > sign * blurred[name] for name, sign in PROPOSED.items())
    assert sharp["peak_concentration_50"] > 0.98
    assert sharp["binning_distance"] == pytest.approx(8**2 + 100 / 12, rel=0.15)
    sums = rank_sums([sharp, blurred])
    assert [row["rank_sum_proposed"] for row in sums] == [5, 10]


def test_a_rank_sum_adds_each_measures_place():
    first = dict.fromkeys(BASELINE | PROPOSED, 1.0)
    second = first | {"kurtosis": 2.0, "skew": 2.0, "peak_bandwidth": 2.0}
    assert rank_sums([first, second]) == [
        {"rank_sum_baseline": 4, "rank_sum_proposed": 7, "rank_sum_all": 11},
        {"rank_sum_baseline": 2, "rank_sum_proposed": 8, "rank_sum_all": 10},
    ]


def test_the_singers_own_pitch_does_not_matter():
    assert vars(notes(15, 237)) == pytest.approx(vars(notes(15)), rel=1e-3)
    assert notes(15, 237).binning_distance == pytest.approx(15**2 + 100 / 12, rel=0.2)


def test_a_peak_that_wraps_round_the_octave_is_one_peak():
    cents = np.repeat([0, 0, 600], 3000) + np.random.default_rng(0).normal(0, 8, 9000)
    measures = histogram_measures(pitch_histogram(cents))
    assert measures.peak_concentration_50 > 0.95
    assert measures.binning_distance < 100


def test_the_filter_removes_vibrato_and_does_not_reach_across_a_rest():
    vibrato = 50 * np.sin(2 * np.pi * 6 * np.arange(200) / 100)
    cents = np.concatenate([vibrato, np.full(5, np.nan), 700 + vibrato])
    smooth = without_vibrato(Contour(cents))
    assert np.abs(smooth[20:180]).max() < 3
    assert np.abs(smooth - np.repeat([0, 700], 200)).max() < 25


def test_a_declared_voice_is_scored_even_if_it_is_dead_flat():
    flat = sing(seed=20, seconds=20, error_cents=0, wobble_cents=0, vibrato_cents=0)
    described = describe(replace(sound_of(flat), is_declared_voice=True))
    track = {name: value for family in described.values() for name, value in family.items()}
    assert track["sung_s"] > 15
    assert track["scale_error_cents"] < 5
    assert scores_of(track).singing_note == CORRECTED
    assert scores_of(track).singing < singing(seed=20, error_cents=15) - 10


def test_an_instrument_that_is_declared_to_be_a_voice_is_doubted():
    piano = song(seconds=20, groove="none", lead="piano")
    described = describe(replace(sound_of(piano), is_declared_voice=True))
    scores = scores_of(
        {name: value for family in described.values() for name, value in family.items()}
    )
    assert scores.singing_note == UNLIKE_A_VOICE
    assert scores.singing_confidence < 0.5


def test_a_singer_who_is_heard_for_longer_is_trusted_further():
    fine = Measures.of(measured(sing(seed=20, seconds=20)))
    brief, long = (score(replace(fine, sung_s=sung_s)) for sung_s in (5.0, 120.0))
    assert 70 < brief.singing < long.singing
    assert brief.singing_confidence < 0.6 < 0.8 < long.singing_confidence


@pytest.mark.slow
def test_a_solo_voice_is_followed_all_through():
    track = measured(sing(seed=21, seconds=70), "singing")
    assert track["sung_s"] > 55
    assert np.diff(track["sung_notes"][:, 0]).max() < 3


def test_vibrato_is_removed_as_by_scipys_butterworth_filter():
    cents = 200.0 * (np.arange(300) // 70) + 50 * np.sin(np.arange(300) * 0.35)
    low_pass = butter(2, 2.0, fs=100, output="sos")
    expected = sosfiltfilt(low_pass, cents, padtype="even", padlen=299)
    assert without_vibrato(Contour(cents)) == pytest.approx(expected, abs=2)
