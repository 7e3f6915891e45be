import numpy as np
import pytest

from collection.demo.band import MAJOR, MINOR
from tests.music import measured, noise, sine, song


@pytest.mark.parametrize(
    ("tonic", "scale", "key"),
    [(60, MAJOR, "C major"), (54, MINOR, "F# minor"), (58, MAJOR, "Bb major")],
)
def test_the_key_is_found(tonic, scale, key):
    values = measured(song(seconds=40, tonic=tonic, scale=scale), "harmony")
    assert (values["musical_key"], values["mode"]) == (key, key.split()[1])
    assert values["key_confidence"] > 0.3


@pytest.mark.parametrize("cents", [-40, -12, 31])
def test_a_detuned_band_keeps_its_key_and_shows_its_tuning(cents):
    values = measured(song(seconds=40, tonic=60 + cents / 100), "harmony")
    assert values["tuning_cents"] == pytest.approx(cents, abs=3)
    assert values["musical_key"] == "C major"


def test_noise_has_no_key_and_no_melody():
    values = measured(noise(20), "melody", "harmony")
    assert values["musical_key"] is values["tuning_cents"] is values["melody_pattern"] is None


@pytest.mark.parametrize("name", ["melody_pattern", "fourier_magnitudes", "harmony_vector"])
def test_a_transposition_matters_less_than_another_tune(name):
    plain, moved, other = (
        measured(samples, "melody", "harmony")[name].astype(float)
        for samples in (song(), song(tonic=63.4), song(seed=5, scale=MINOR))
    )
    assert np.linalg.norm(plain - moved) < 0.6 * np.linalg.norm(plain - other)


def test_a_neutral_third_keeps_its_size():
    """350 cents lies between two semitones, and is 17.5 of the 60 bins."""
    tune = np.tile(np.append(sine(440, 0.5), sine(440 * 2 ** (350 / 1200), 0.5)), 8)
    values = measured(tune, "melody")
    assert values["intervalgram"][5:30].argmax() + 5 in (17, 18)
    assert values["pitch_bihistogram"].shape == (60, 60)
    assert values["pitch_bihistogram"][0, 5:55].argmax() + 5 in (17, 18, 42, 43)
    assert values["pitch_bihistogram"][0, 25:35].max() < 0.01
