import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly

from collection.audio.decoding.block import Block
from collection.features.frontend.meters import Meters
from tests.music import sine

RATE_HZ = 48_000


def metered(samples, block=RATE_HZ):
    meters, pair = Meters(), np.broadcast_to(samples, (2, np.shape(samples)[-1])).astype("f4")
    for at in range(0, pair.shape[1], block):
        meters.push(Block(pair[:, at : at + block].copy(), RATE_HZ, ("FL", "FR")))
    return meters


@pytest.mark.parametrize(("period", "degrees"), [(4, 0), (4, 45), (6, 60), (8, 67.5)])
def test_the_true_peak_of_the_sines_of_ebu_tech_3341(period, degrees):
    times = np.arange(RATE_HZ)
    wave = 0.5 * np.sin(2 * np.pi * times / period + np.radians(degrees)) * np.hanning(RATE_HZ)
    peaks = metered(wave).peaks
    assert (peaks.dbtp, peaks.peak_at_s) == pytest.approx((-6.02, 0.5), abs=0.05)


@given(st.integers(0, 99), st.integers(40, 5000))
def test_no_peak_hides_between_the_samples_or_between_blocks(seed, block):
    noise = resample_poly(np.random.default_rng(seed).normal(size=3000), 5, 4) * np.hanning(3750)
    expected_db = 20 * np.log10(np.abs(resample_poly(noise, 4, 1, window=("kaiser", 9))).max())
    assert metered(noise, block).peaks.dbtp == pytest.approx(expected_db, abs=0.1)


@pytest.mark.parametrize(
    ("levels_db", "range_lu"), [((-20, -30), 10), ((-20, -15), 5), ((-50, -35, -20, -35, -50), 15)]
)
def test_the_loudness_ranges_of_ebu_tech_3342(levels_db, range_lu):
    tones = np.concatenate([sine(1000, 20, RATE_HZ, 10 ** (db / 20)) for db in levels_db])
    assert metered(tones).loudness.range_lu() == pytest.approx(range_lu, abs=0.2)


def test_clipping_is_found_where_it_is_even_after_it_was_turned_down():
    wave = np.concatenate([sine(220, 2, RATE_HZ, 0.9), sine(220, 0.1, RATE_HZ, 1.2).clip(-1, 1)])
    for gain in (1, 0.5):
        peaks = metered(gain * wave).peaks
        assert peaks.clipped_samples == pytest.approx(2 * np.sum(np.abs(wave) == 1), rel=0.02)
        assert 2 <= peaks.clipped_at_s < 2.1


@pytest.mark.parametrize(
    "wave", [sine(25, 2, RATE_HZ, 1), 0.5 * np.sign(sine(220.1, 2, RATE_HZ)[1:])]
)
def test_the_crest_of_a_deep_bass_and_a_square_wave_are_no_clipping(wave):
    assert metered(np.rint(wave * 32767) / 32767).peaks.clipped_samples == 0
