import os
from dataclasses import replace

import numpy as np
import pytest

from collection.ability.measures import Measures
from collection.ability.score import score
from collection.ability.singer import CORRECTED
from collection.ability.singing import family
from collection.ability.singing.contour import track_pitch
from collection.ability.singing.lead_voice import track_lead_voice, tracker
from collection.demo.singer import sing
from collection.families import FAMILIES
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


def test_the_voice_is_followed_through_the_band():
    truth, found = track_pitch(sing(seconds=20).astype("f4")).cents, track_lead_voice(mixed())[0]
    misses = np.abs(found.cents[2 : len(truth) + 2] - truth[: len(found.cents) - 2])
    assert np.isfinite(misses).sum() > 0.7 * np.isfinite(truth).sum()
    assert np.mean(misses[np.isfinite(misses)] < 50) > 0.85


def test_the_tracker_reports_to_nobody():
    tracker()
    assert os.environ["ORT_DISABLE_TELEMETRY"] == "1"


def test_a_singer_is_held_to_the_bands_tuning_and_counts_towards_ability():
    true, flat = as_song(mixed()), as_song(mixed(tonic=56.55))
    assert flat.scale_error_cents > true.scale_error_cents + 15
    assert not true.is_solo_voice
    assert score(true).singing > score(flat).singing
    assert score(true).ability > score(replace(true, steady_share=0.2, jitter_cents=5)).ability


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
