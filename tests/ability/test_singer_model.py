from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from collection.ability.measures import Measures
from collection.ability.score import score
from collection.ability.singer import CORRECTED
from collection.ability.singer_model import NAMES, released_singer_model
from collection.ability.terms import SUNG, SUNG_SIGNS

MODEL = released_singer_model()
DEVIATIONS = st.lists(st.floats(-4, 4), min_size=len(NAMES), max_size=len(NAMES))


def singer(**changes):
    usual = dict(zip(NAMES, MODEL.centres, strict=True))
    known = {"sounding_s": 30.0, "is_solo_voice": True, "sung_s": 20.0, "distinct_pitches": 7}
    return Measures.of(usual | known | changes)


@given(DEVIATIONS, st.integers(0, len(SUNG_SIGNS) - 1), st.floats(0, 3))
def test_a_better_measure_never_lowers_a_term_of_an_uncorrected_voice(deviations, place, gain):
    trusting = replace(MODEL, corrected_weights=np.append(np.zeros(len(NAMES)), -9))
    better = np.add(deviations, gain * (np.arange(len(NAMES)) == place))
    assert (trusting.terms(better) >= trusting.terms(np.array(deviations)) - 1e-9).all()


def test_a_pitch_that_is_truer_than_any_singers_earns_less_than_a_professionals():
    snapped = singer(
        scale_error_cents=4, tune_error_cents=4, note_error_cents=4, sung_error_cents=14
    )
    corrected, plain = score(snapped), score(singer())
    assert (corrected.singing_note, plain.singing_note) == (CORRECTED, None)
    assert corrected.singing < plain.singing - 5
    assert corrected.singing_confidence == pytest.approx(plain.singing_confidence / 2)


def test_a_calibration_can_make_the_vibrato_count_for_nothing():
    weights = {"singing": [float(term == "intonation") for term in SUNG]}
    plain, rich = singer(), singer(vibrato_cents=20)
    assert score(rich).singing > score(plain).singing + 5
    assert score(rich, weights).singing == pytest.approx(score(plain, weights).singing)
