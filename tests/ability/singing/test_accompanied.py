import os
from dataclasses import replace

import numpy as np
import pytest
import soxr

from collection.ability.measures import Measures
from collection.ability.score import score
from collection.ability.singer import CORRECTED
from collection.ability.singing import family
from collection.ability.singing.contour import track_pitch
from collection.ability.singing.lead_voice import track_lead_voice, tracker
from collection.audio.decoding.block import Block
from collection.demo.singer import sing
from collection.families import FAMILIES
from collection.features.frontend.single_pass import extract_sound
from collection.features.learned.vocabulary import KINDS
from collection.works import songs
from tests.music import measured, scores_of, song, sound_of


def mixed(tonic=57.0, **options):
    voice, band = sing(seconds=20, tonic=tonic, **options), song(seconds=20, tonic=57)
    length = min(len(voice), len(band))
    return (0.1 * voice[:length] / voice.std() + 0.05 * band[:length] / band.std()).astype("f4")


def as_song(samples):
    """The networks were not trained on synthesised songs, so this takes one to have vocals."""
    found = FAMILIES["singing"].flatten(family._accompanied(sound_of(samples)))
    return Measures.of(measured(samples) | found)


def followed(sound):
    """The shares of right frames among those tracked, and among those sung."""
    truth = track_pitch(sing(seconds=20).astype("f4")).cents
    found = track_lead_voice(sound, np.arange(len(sound.rms) // 2))[0].cents[2:]
    length = min(len(truth), len(found))
    right = np.sum(np.abs(found[:length] - truth[:length]) < 50)
    return right / max(1, np.isfinite(found).sum()), right / np.isfinite(truth).sum()


def test_the_voice_is_followed_through_the_band():
    precision, recall = followed(sound_of(mixed()))
    assert precision > 0.7
    assert recall > 0.6


@pytest.mark.parametrize("rate_hz", [22_050, 44_100, 48_000])
def test_the_voice_in_the_centre_is_followed_past_as_loud_a_one_at_the_side(rate_hz):
    lead, other = sing(seconds=20), sing(seconds=20, seed=5, tonic=62)
    lead, other = (np.resize(own / own.std(), len(lead)) for own in (lead, other))
    pair = soxr.resample(0.03 * np.column_stack([lead + 2 * other, lead]), 22_050, rate_hz)
    parts = np.array_split(pair.T.astype("f4"), 7, axis=1)
    sound = extract_sound(Block(part.copy(), rate_hz, ("FL", "FR")) for part in parts)
    assert followed(sound)[1] > max(0.6, 0.1 + followed(replace(sound, side=None))[1])


def test_a_voice_that_was_panned_aside_is_not_turned_down():
    voice, band = sing(seconds=20), song(seconds=20, tonic=57)
    voice, band = (np.resize(0.05 * own / own.std(), len(voice)) for own in (voice, band))
    pair = np.array([2 * voice + 0.3 * band, 0.3 * band], "f4")
    sound = extract_sound([Block(pair, 22_050, ("FL", "FR"))])
    assert followed(sound) == followed(replace(sound, side=None))


def test_a_held_high_string_does_not_take_the_place_of_the_voice():
    voice = sing(seconds=20)
    time_s = np.arange(len(voice)) / 22_050
    hz = 988 * 2 ** (0.012 * np.sin(2 * np.pi * 6 * time_s))
    violin = sum(np.sin(2 * np.pi * h * np.cumsum(hz) / 22_050) / h for h in range(1, 6))
    violin *= time_s < 12
    samples = 0.03 * (voice / voice.std() * (time_s > 13) + violin)
    found = track_lead_voice(sound_of(samples), np.arange(len(samples) // 1024))[0].cents
    assert np.isfinite(found).sum() > 300
    assert np.nanmax(found) < 600


def test_the_tracker_reports_to_nobody():
    tracker()
    assert os.environ["ORT_DISABLE_TELEMETRY"] == "1"


def test_a_singer_is_held_to_the_bands_tuning():
    true, flat = as_song(mixed()), as_song(mixed(tonic=56.55))
    assert flat.scale_error_cents > true.scale_error_cents + 15
    assert not true.is_solo_voice
    assert score(true).singing > score(flat).singing
    assert score(true).ability > score(flat).ability


def test_an_instrumental_is_not_tracked():
    band = measured(song())
    assert (band["voice_clarity"], scores_of(band).singing_note) == (None, None)


@pytest.mark.parametrize(
    ("tag", "changes", "word"),
    [
        ("hip-hop", {"phrase_s": 0.3}, "rapped"),
        ("choir", {"voice_clarity": 0.8}, "choir"),
        ("metal", {"phrase_s": 0.3, "steady_share": 0.1}, "growled"),
        ("rock", {"sung_share": 0.1}, "buried"),
    ],
)
def test_what_is_no_lead_singer_gets_a_note_and_no_score(tag, changes, word):
    tags = np.array([100.0 * (own in (tag, "pop")) for own in KINDS])
    found = score(replace(as_song(mixed()), tag_scores=tags, **changes))
    assert (found.singing, word in found.singing_note, found.ability > 0) == (None, True, True)


def test_corrected_pitch_is_named():
    tuned = sing(seconds=20, error_cents=0, wobble_cents=0, vibrato_cents=0)
    assert scores_of(measured(tuned)).singing_note == CORRECTED
    assert scores_of(measured(sing(seconds=20, error_cents=15))).singing_note is None


def test_weak_phrases_keep_their_times_after_a_pause():
    samples = np.append(np.zeros(22050 * 30), sing(seconds=15))
    assert 29.5 < measured(samples)["sung_notes"][0, 0] < 32


def test_singers_of_one_song_are_matched_in_any_key_however_badly_they_sing():
    def outline(**options):
        return measured(sing(seconds=40, **options), "singing")["sung_outline"]

    assert songs.match(outline(), outline(tonic=50, error_cents=70)) > songs.SAME_SONG
    assert all(songs.match(outline(), outline(seed=seed)) < songs.SAME_SONG for seed in (1, 2, 3))
