import numpy as np
import pytest

from collection.ability.playing.faults.slips import EDGES_S, shares, slips

RATE_HZ = 172.0


def correlations(lags):
    """Each block recurs once, at its own lag."""
    return np.exp(-((np.arange(400) - np.array(lags)[:, None]) ** 2) / 18).astype(np.float32)


@pytest.mark.parametrize("slip_s", [0.0, 0.005, 0.017, 0.045])
def test_a_slip_is_counted_at_its_size_even_between_two_frames(slip_s):
    counts = slips(correlations([200.3, 200.3 + slip_s * RATE_HZ]), RATE_HZ)
    assert np.flatnonzero(counts[0, 0]).tolist() == [EDGES_S.searchsorted(slip_s)]
    assert counts[1] == pytest.approx(counts[0])


def test_another_repeat_altogether_is_no_slip():
    assert not slips(correlations([100, 160, 220]), RATE_HZ).any()


def test_silence_has_no_slips_and_finite_shares():
    counts = slips(np.zeros((12, 400), np.float32), RATE_HZ)
    assert not shares(counts, is_pooled=True).any()
