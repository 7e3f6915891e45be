from functools import cache

import numpy as np
import pytest
import soxr

from collection.demo.band import Players
from collection.demo.singer import sing
from collection.features.frontend.framing import RATE_HZ
from collection.grouping.versions import offsets
from collection.grouping.versions.kinds import Relation
from collection.grouping.versions.relation import relation
from collection.grouping.versions.sources import sources
from collection.pipeline.organise.versions import read_audio
from tests.music import encode, song


def heard(samples, speed=1):
    return offsets.Audio.of(soxr.resample(samples, RATE_HZ * speed, offsets.RATE_HZ))


@cache
def backing():
    return 0.1 * (samples := song(seconds=24)) / samples.std()


@cache
def sung(seed=0):
    voice, samples = sing(seed=seed, seconds=14), backing().copy()
    samples[4 * RATE_HZ :][: len(voice)] += 0.07 * voice / voice.std()
    return samples


def without(start_s, end_s):
    samples, span = sung().copy(), slice(int(start_s * RATE_HZ), int(end_s * RATE_HZ))
    samples[span] = backing()[span]
    return samples


VERSIONS = {
    "instrumental": backing,
    "a word muted": lambda: without(9, 9.6),
    "edit": lambda: np.delete(sung(), slice(8 * RATE_HZ, 13 * RATE_HZ)),
    "excerpt": lambda: sung()[5 * RATE_HZ : 17 * RATE_HZ],
}


@pytest.mark.parametrize("kind", VERSIONS)
def test_a_version_is_told_from_its_source_in_either_order(kind):
    source, version = heard(sung()), heard(VERSIONS[kind]())
    assert relation(source, version) == Relation.SECOND_IS_VERSION
    assert relation(version, source) == Relation.FIRST_IS_VERSION


@pytest.mark.parametrize(("name", "codec"), [("a.mp3", "libmp3lame"), ("a.m4a", "aac")])
def test_a_poor_quiet_padded_re_encode_is_a_copy(tmp_path, name, codec):
    path = encode(tmp_path / name, np.pad(sung() / 4, 2 * RATE_HZ), codec, 56_000)
    assert relation(heard(sung()), read_audio(str(path))) == Relation.COPY


@pytest.mark.parametrize("speed", [0.982, 1.004, 1.018])
def test_a_rip_off_speed_is_a_copy(speed):
    assert relation(heard(sung()), heard(sung(), speed), is_as_long=True) == Relation.COPY


def test_a_long_rip_off_speed_is_found_from_its_middle():
    samples = np.concatenate([song(seed, seconds=24) for seed in range(4)])
    assert relation(heard(samples), heard(samples, 1.016), is_as_long=True) == Relation.COPY


def test_another_singer_or_take_is_no_version_and_nor_is_silence():
    assert relation(heard(sung()), heard(sung(1))) == Relation.SAME_BACKING
    for other in (
        song(seconds=24, players=Players(timing_error_ms=20, tempo_wander=0.02, seed=1)),
        np.zeros(9 * RATE_HZ, "f4"),
    ):
        assert relation(heard(backing()), heard(other)) == Relation.UNRELATED


def test_two_tunes_over_one_drum_machine_are_not_versions():
    machine = {"seconds": 16, "players": Players(timing_error_ms=0, tempo_wander=0)}
    found = relation(heard(song(1, **machine)), heard(song(2, **machine)))
    assert found in (Relation.SAME_BACKING, Relation.UNRELATED)


def test_versions_lead_back_to_one_source_which_is_no_mix():
    related = dict.fromkeys([(1, 2), (2, 3), (3, 4), (5, 6)], Relation.FIRST_IS_VERSION)
    lengths_s = {1: 30, 2: 200, 3: 240, 4: 3600, 5: 200, 6: 400}
    assert sources(related, lengths_s, {i: i == 6 for i in lengths_s}) == {1: 3, 2: 3, 6: 5}
