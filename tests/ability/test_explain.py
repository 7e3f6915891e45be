import re

import numpy as np
import pytest

from collection import Library
from collection.demo.band import Players
from collection.demo.singer import sing
from tests.music import save, song


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explained")
    takes = {
        "loose": song(seconds=30, players=Players(timing_error_ms=38)),
        "sour": song(1, seconds=30, players=Players(pitch_error_cents=35)),
        "halting": song(2, 36, Players(hesitations_s=(8, 17, 26)), groove="none", bpm=80),
        "sequenced": song(3, seconds=30, players=Players(timing_error_ms=0, tempo_wander=0)),
        "voice": sing(seconds=24, error_cents=45),
        "silence": np.zeros(300_000),
    }
    for name, samples in takes.items():
        save(folder / "m" / f"{name}.flac", samples)
    with Library(folder / "a.db") as library:
        library.index(folder / "m", workers=1)
        yield library


@pytest.mark.parametrize(
    ("take", "fault"),
    [
        ("loose", "loose timing"),
        ("sour", "out of tune"),
        ("halting", "hesitations"),
        ("sequenced", "a machine's"),
        ("voice", "strays|miss the scale"),
    ],
)
def test_three_sentences_name_what_holds_a_take_back(library, take, fault):
    lifts, drags, where = library.track(f"{take}.flac").explanation
    assert re.search(fault, drags)
    assert not re.search(fault, lifts)
    assert re.match(r"Listen at \d:\d\d for ", where)


def test_the_place_to_listen_to_is_that_of_the_chief_fault(library):
    where = library.track("halting.flac").explanation[2]
    second = int(re.search(r"0:(\d\d) for a hesitation", where)[1])
    assert min(abs(second - at_s) for at_s in (8, 18, 28)) <= 2


def test_a_machine_is_not_praised_for_its_timing(library):
    assert "timing" not in library.track("sequenced.flac").explanation[0]


def test_a_track_with_no_score_says_why(library):
    track = library.track("silence.flac")
    assert (track.explanation, track.details) == (("Not scored: silence.",), ())


def test_the_measures_are_shown_only_on_request(cli, demo_db):
    brief, full = (
        cli("show", "Rock No. 3", "--db", demo_db, *more).out for more in ([], ["--details"])
    )
    assert "It is held back by" in brief
    assert ("around the semitones" in brief, "around the semitones" in full) == (False, True)
