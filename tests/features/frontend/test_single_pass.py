import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from collection.features.frontend.framing import Framer
from collection.features.frontend.spectra import spectra
from tests.music import measured, noise, scores_of, sine, song, sound_of

SONG = song(seconds=7)


@settings(max_examples=6)
@given(st.integers(700, 300_000))
def test_the_size_of_the_blocks_changes_nothing(block):
    whole, pieces = sound_of(SONG, block=len(SONG)), sound_of(SONG, block=block)
    assert np.array_equal(pieces.bands, whole.bands)
    assert np.array_equal(pieces.peaks.cents, whole.peaks.cents)
    assert np.array_equal(pieces.onsets_s, whole.onsets_s)
    assert pieces.loudness_lufs == pytest.approx(whole.loudness_lufs, abs=1e-4)


@given(st.integers(1, 64), st.integers(0, 700), st.lists(st.integers(0, 3000), max_size=4))
def test_spectra_of_a_stream_are_those_of_its_frames(hop, overlap, cuts):
    samples, size = SONG[9000:12_000], hop + overlap
    framer, window = Framer(size, hop), np.hamming(size).astype("f4")
    by_part = [spectra(framer.push(part), window, hop) for part in np.split(samples, sorted(cuts))]
    frames = np.lib.stride_tricks.sliding_window_view(samples, size)[::hop]
    assert np.allclose(np.vstack(by_part), np.abs(np.fft.rfft(frames * window)), atol=1e-4)


@settings(max_examples=15)
@given(st.floats(110, 3500))
def test_a_partial_is_found_within_a_cent(hz):
    peaks = sound_of(sine(hz, 1)).peaks
    cents = peaks.cents[10, peaks.magnitude[10].argmax()]
    assert cents == pytest.approx(1200 * np.log2(hz / 440), abs=1)


def test_silence_has_no_descriptors():
    values = measured(np.zeros(400_000))
    assert values.pop("sounding_s") == 0
    assert values.pop("non_music") == "silence"
    assert {name for name, v in values.items() if v is not None and v is not False} == set()


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seconds", [0.0001, 0.03, 0.3, 1.1, 2.5, 4.2, 9, 13])
@pytest.mark.parametrize("kind", ["song", "noise", "sine", "offset", "click"])
def test_short_and_odd_signals_give_finite_values_or_none(kind, seconds):
    click = np.zeros(len(noise(seconds)))
    click[len(click) // 2] = 1
    samples = {
        "song": np.resize(SONG[5000:], len(click)),
        "noise": noise(seconds),
        "sine": sine(440, seconds),
        "offset": np.full(len(click), 0.3),
        "click": click,
    }[kind]
    values = measured(samples)
    assert all(np.isfinite(v).all() for v in values.values() if isinstance(v, np.ndarray))
    if seconds < 5:
        assert scores_of(values).ability is None
