from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from collection.ability.measures import Measures
from collection.ability.model import SONORITY_VALUES
from collection.ability.score import score
from collection.ability.terms import COMMAND_MEASURES, FAULT_MEASURES, TERMS, WEIGHTS
from collection.demo.band import Players
from collection.features.learned.vocabulary import KINDS
from tests.music import measured, song

FACTORS = st.floats(0.2, 5)


@cache
def band(**errors):
    return Measures.of(measured(song(seconds=24, players=Players(**errors))))


def scaled(measures, **factors):
    return replace(measures, **{name: getattr(measures, name) * by for name, by in factors.items()})


@st.composite
def any_track(draw):
    factors = {name: draw(FACTORS) for name in (*FAULT_MEASURES, *COMMAND_MEASURES, "music_s")}
    factors["sonority"] = np.array([draw(FACTORS) for _ in range(SONORITY_VALUES)])
    usual = replace(band(), stumbles_per_min=0.3, pitch_drift_cents=5.0, music_s=60.0)
    return scaled(usual, **factors)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(any_track(), st.sampled_from(FAULT_MEASURES), st.floats(1.01, 4))
def test_more_of_a_fault_never_raises_ability(track, fault, factor):
    worse = scaled(track, **{fault: factor})
    assert score(worse).ability <= score(track).ability + 1e-9


@settings(max_examples=100, deadline=None, derandomize=True)
@given(any_track(), st.sampled_from(COMMAND_MEASURES), st.floats(1.01, 4))
def test_more_command_never_lowers_ability(track, measure, factor):
    assert score(scaled(track, **{measure: factor})).ability >= score(track).ability - 1e-9


def test_the_name_of_a_style_adds_no_points():
    styled = [replace(band(), tag_scores=100.0 * (np.array(list(KINDS)) == tag)) for tag in KINDS]
    assert len({score(track).ability for track in styled}) == 1


def demanding(measures, factor):
    return scaled(measures, **dict.fromkeys(COMMAND_MEASURES, factor))


def test_a_sloppy_band_in_hard_music_ranks_below_a_tight_one_in_simple_music():
    sloppy = band(timing_error_ms=35, pitch_error_cents=20)
    assert score(demanding(sloppy, 1.3)).ability < score(demanding(band(), 0.8)).ability


def test_technique_counts_only_as_far_as_it_is_in_time():
    in_time, loose = (score(demanding(band(**e), 1.4)) for e in ({}, {"timing_error_ms": 40}))
    assert in_time.technique > max(score(band()).technique + 10, 75)
    assert loose.technique == pytest.approx(70, abs=2)  # All that it took on earns nothing.


@pytest.mark.parametrize(("factor", "kept"), [(0.6, 0.97), (1.4, 0.8)])
def test_a_short_track_is_drawn_towards_the_usual_and_most_from_above(factor, kept):
    short, long = (score(replace(demanding(band(), factor), music_s=s)) for s in (11, 240))
    assert abs(short.ability - 70) < kept * abs(long.ability - 70)
    assert short.ability_confidence < long.ability_confidence - 0.1


def test_a_calibration_scales_the_terms():
    by_ear = WEIGHTS | {"ability": [float(term == "intonation") for term in TERMS]}
    loose, sour = band(timing_error_ms=35), band(pitch_error_cents=30)
    assert score(loose, by_ear).ability > score(loose).ability + 15
    assert score(sour, by_ear).ability < score(sour).ability - 15
