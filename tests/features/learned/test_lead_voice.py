from dataclasses import replace

import numpy as np
import pytest
import soxr
from hypothesis import given
from hypothesis import strategies as st

from collection.ability.singing.contour import PRAAT_DELAY, contour_of, track_pitch
from collection.audio.decoding.block import Block
from collection.demo.singer import sing
from collection.features.frontend.single_pass import extract_sound
from collection.features.learned.lead_voice import (
    MOST_STEPS,
    STRETCH_STEPS,
    followed,
    lead_voice,
    vocal_steps,
)
from collection.features.voice import tracking
from collection.features.voice.network import released_network
from collection.features.voice.spectrogram import magnitudes, network_inputs
from tests.music import mixed, song, sound_of


def shares(sound):
    """The shares of right frames among those tracked, and among those sung."""
    truth = track_pitch(sing(seconds=20).astype("f4")).cents
    tracked = contour_of(followed(sound, np.arange(len(sound.rms) // 2)).track).cents[PRAAT_DELAY:]
    length = min(len(truth), len(tracked))
    right = np.sum(np.abs(tracked[:length] - truth[:length]) < 50)
    return right / max(1, np.isfinite(tracked).sum()), right / np.isfinite(truth).sum()


def test_the_voice_is_followed_through_the_band():
    precision, recall = shares(sound_of(mixed()))
    assert precision > 0.9
    assert recall > 0.8


@pytest.mark.slow
@pytest.mark.parametrize("rate_hz", [22_050, 44_100, 48_000])
def test_the_voice_in_the_centre_is_followed_past_as_loud_a_one_at_the_side(rate_hz):
    lead, other = sing(seconds=20), sing(seconds=20, seed=5, tonic=62)
    lead, other = (np.resize(part / part.std(), len(lead)) for part in (lead, other))
    pair = soxr.resample(0.03 * np.column_stack([lead + 2 * other, lead]), 22_050, rate_hz)
    parts = np.array_split(pair.T.astype("f4"), 7, axis=1)
    sound = extract_sound(Block(part.copy(), rate_hz, ("FL", "FR")) for part in parts)
    assert shares(sound)[1] > max(0.6, 0.1 + shares(replace(sound, side=None))[1])


def test_a_voice_that_was_panned_aside_is_not_turned_down():
    voice, band = sing(seconds=20), song(seconds=20, tonic=57)
    voice, band = (np.resize(0.05 * part / part.std(), len(voice)) for part in (voice, band))
    pair = np.array([2 * voice + 0.3 * band, 0.3 * band], "f4")
    sound = extract_sound([Block(pair, 22_050, ("FL", "FR"))])
    assert shares(sound) == shares(replace(sound, side=None))


def test_a_held_high_string_does_not_take_the_place_of_the_voice():
    voice = sing(seconds=20)
    time_s = np.arange(len(voice)) / 22_050
    hz = 988 * 2 ** (0.012 * np.sin(2 * np.pi * 6 * time_s))
    violin = sum(np.sin(2 * np.pi * h * np.cumsum(hz) / 22_050) / h for h in range(1, 6))
    violin *= time_s < 12
    samples = 0.03 * (voice / voice.std() * (time_s > 13) + violin)
    tracked = lead_voice(sound_of(samples)).track.cents
    assert np.isfinite(tracked).sum() > 130
    assert np.nanmax(tracked) < 600


def test_the_pieces_that_bound_the_memory_leave_no_seam(monkeypatch):
    inputs = network_inputs(magnitudes(soxr.resample(mixed(), 22_050, 11_025)))
    in_pieces = tracking.probabilities(inputs, released_network())
    monkeypatch.setattr(tracking, "PIECE", len(inputs))
    assert in_pieces == pytest.approx(tracking.probabilities(inputs, released_network()), abs=1e-4)


@given(st.integers(4 * MOST_STEPS, 13_000), st.lists(st.floats(0.1, 9), min_size=12, max_size=12))
def test_the_stretches_of_a_song_are_spread_over_all_of_it(count, logits):
    steps = vocal_steps(count, np.reshape(logits, (6, 2)))
    assert len(steps) <= MOST_STEPS + STRETCH_STEPS // 2
    assert set(steps * 3 // count) == {0, 1, 2}


def test_the_stretches_keep_to_where_the_voice_is():
    logits = np.where(np.arange(12) < 6, -4.0, 2.0).reshape(6, 2)
    assert vocal_steps(6000, logits).min() > 3000
