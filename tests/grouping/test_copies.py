import numpy as np
import pytest

from collection.demo.band import Players
from collection.features.frontend.framing import RATE_HZ
from collection.grouping.copies import is_copy
from collection.grouping.linked import groups
from collection.pipeline.extract.track_job import analyse_file
from tests.music import encode, measured, song


def print_of(samples):
    return measured(samples, "fingerprint")


@pytest.mark.parametrize(("name", "codec"), [("a.mp3", "libmp3lame"), ("a.m4a", "aac")])
def test_a_quieter_padded_re_encode_is_a_copy(tmp_path, name, codec):
    samples = song(seconds=24, groove="none")
    path = encode(tmp_path / name, np.pad(samples / 3, 2 * RATE_HZ), codec, 96_000)
    assert is_copy(
        print_of(samples),
        analyse_file(str(path), ["fingerprint"], is_vocal=False).descriptors["fingerprint"],
    )


@pytest.mark.parametrize("other", [{"seed": 1}, {"players": Players(seed=1)}])
def test_another_piece_or_another_take_on_the_same_piano_is_not(other):
    piano = {"seconds": 24, "groove": "none", "lead": "piano"}
    assert not is_copy(print_of(song(**piano)), print_of(song(**piano, **other)))


def test_two_tunes_over_one_drum_machine_are_not():
    machine = {"seconds": 24, "players": Players(timing_error_ms=0, tempo_wander=0)}
    assert not is_copy(print_of(song(1, **machine)), print_of(song(2, **machine)))


def test_pairs_link_up():
    assert groups([(5, 9), (1, 2), (7, 9), (2, 1)]) == [[1, 2], [5, 7, 9]]
