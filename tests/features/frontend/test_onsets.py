import aubio
import numpy as np
import pytest

from collection.demo.band import Players
from collection.features.frontend import onsets
from collection.features.frontend.framing import RATE_HZ
from tests.music import drums, noise, song, sound_of


def by_aubio(samples):
    """Its defaults differ between versions and from its manual, so each one is set."""
    detector = aubio.onset("hfc", onsets.SIZE, onsets.HOP, RATE_HZ)
    detector.set_threshold(onsets.THRESHOLD)
    detector.set_silence(onsets.SILENCE_DB)
    detector.set_minioi_ms(onsets.SHORTEST_GAP_MS)
    detector.set_compression(0.0)
    detector.set_awhitening(False)
    detector.set_delay(onsets.DELAY)
    hops = samples[: len(samples) // onsets.HOP * onsets.HOP].astype("f4").reshape(-1, onsets.HOP)
    return np.array([detector.get_last() / RATE_HZ for hop in hops if detector(hop)[0]])


@pytest.mark.parametrize(
    "samples",
    [song(), song(groove="funk", players=Players(timing_error_ms=30)), drums(90, 9) + noise(9) / 9],
)
def test_the_onsets_are_aubios(samples):
    expected = by_aubio(samples)
    assert len(expected) > 10
    assert sound_of(samples).onsets_s == pytest.approx(expected, abs=1e-4)
