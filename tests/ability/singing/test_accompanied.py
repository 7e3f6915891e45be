from dataclasses import replace

import numpy as np
import pytest

from collection.ability.measures import Measures
from collection.ability.score import score
from collection.demo.singer import sing
from collection.features.learned.vocabulary import KINDS
from collection.works import songs
from tests.music import measured, mixed, scores_of, song

pytestmark = pytest.mark.slow


def as_song(samples):
    return Measures.of(measured(samples))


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
        ("hip-hop", {"spoken_probability": 0.9}, "rapped"),
        ("choir", {"voice_clarity": 0.8}, "choir"),
        ("metal", {"spoken_probability": 0.9}, "growled"),
        ("rock", {"sung_s": None}, "buried"),
    ],
)
def test_what_is_no_lead_singer_gets_a_note_and_no_score(tag, changes, word):
    tags = np.array([100.0 * (kind in (tag, "pop")) for kind in KINDS])
    scores = score(replace(as_song(mixed()), tag_scores=tags, **changes))
    assert (scores.singing, word in scores.singing_note, scores.ability > 0) == (None, True, True)


def test_a_voice_over_a_quiet_band_is_not_called_solo():
    voice, band = sing(seed=22, seconds=20), song(seconds=20, tonic=57)[: 20 * 22_050]
    track = measured(0.1 * voice / voice.std() + 0.03 * band / band.std(), "singing")
    assert (track["is_solo_voice"], track["harmony_fit"] > 0.5) == (False, True)


def test_a_change_of_key_with_the_band_is_no_error():
    plain, moved = (
        as_song(np.append(mixed(), mixed(tonic, key))) for tonic, key in ((57.0, 57), (58.0, 58))
    )
    assert moved.scale_error_cents < plain.scale_error_cents + 5
    assert score(moved).singing > score(plain).singing - 3


def test_weak_phrases_keep_their_times_after_a_pause():
    samples = np.append(np.zeros(22050 * 30), sing(seconds=15))
    assert 29.5 < measured(samples)["sung_notes"][0, 0] < 32


def test_singers_of_one_song_are_matched_in_any_key_however_badly_they_sing():
    def outline(**options):
        return measured(sing(seconds=40, **options), "singing")["sung_outline"]

    assert songs.match(outline(), outline(tonic=50, error_cents=70)) > songs.SAME_SONG
    assert all(songs.match(outline(), outline(seed=seed)) < songs.SAME_SONG for seed in (1, 2, 3))
