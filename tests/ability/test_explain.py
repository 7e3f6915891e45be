import re
from dataclasses import replace

import numpy as np
import pytest

from collection import Library
from collection.ability.explain import explain
from collection.ability.measures import Measures
from collection.ability.score import score
from collection.ability.terms import FAULT_MEASURES, FAULTS, TERMS, WEIGHTS
from collection.demo.band import Players
from collection.demo.singer import sing
from tests.music import measured, mixed, save, song

pytestmark = pytest.mark.slow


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


@pytest.mark.parametrize("minded", [None, *FAULTS])
def test_no_sentence_contradicts_its_score_whatever_the_calibration(minded):
    weights = [float(term == minded) for term in TERMS] if minded else WEIGHTS["ability"]
    band, chance = Measures.of(measured(song(seconds=24))), np.random.default_rng(0)
    band = replace(band, stumbles_per_min=4.0)
    words = {"timing": ("tight timing", "loose timing"), "intonation": ("clean int", "out of tune")}
    said = set()
    for _ in range(200):
        names = [name for name in (*FAULT_MEASURES, "sonority") if getattr(band, name) is not None]
        track = replace(band, **{n: getattr(band, n) * chance.lognormal(0.2, 0.6) for n in names})
        scores = vars(score(track, WEIGHTS | {"ability": weights}))
        lifts, drags, _ = explain(scores, track, WEIGHTS | {"ability": weights}, [], [])
        for name, (praise, blame) in words.items():
            assert praise not in lifts or scores[name] > 70
            assert blame not in drags or scores[name] < 70
        said.add(drags)
    assert len(said) > 1


def test_one_place_is_not_named_twice_and_no_other_fault_is_offered():
    sour = Measures.of(measured(song(1, seconds=30, players=Players(pitch_error_cents=35))))

    def where(*weak):
        return explain(vars(score(sour)), sour, WEIGHTS, weak, [(10, 22)])[2]

    assert where((11, 16, "intonation")) == "Listen at 0:11 for the least true pitch."
    assert where((2, 7, "timing")) == "Listen at 0:10 for its fullest playing."


def test_the_singer_of_a_song_is_explained_apart_from_the_playing():
    track = Measures.of(measured(mixed(error_cents=50, wobble_cents=20)))
    _, drags, where = explain(vars(score(track)), track, WEIGHTS, [(3, 8, "singing")], [])
    assert re.search("[Tt]he playing.*; the singing is held back by a pitch that strays", drags)
    assert where == "Listen at 0:03 for the singer's least true pitch."


def test_a_track_with_no_score_says_why(library):
    track = library.track("silence.flac")
    assert (track.explanation, track.details) == (("Not scored: silence.",), ())


def test_the_measures_are_shown_only_on_request(cli, demo_db):
    brief, full = (
        cli("show", "Rock No. 3", "--db", demo_db, *more).out for more in ([], ["--details"])
    )
    assert "It is held back by" in brief
    assert ("around the semitones" in brief, "around the semitones" in full) == (False, True)
