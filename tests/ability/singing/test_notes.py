"""What is and is not an error, on contours that are made without audio."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d

from collection.ability.singing import intonation
from collection.ability.singing.accompaniment import BINS
from collection.ability.singing.contour import Contour
from collection.ability.singing.line import melodic_line
from collection.ability.singing.notes import sung_notes

TUNE = np.tile([0.0, 200, 400, 700, 500, 900, 1100, 700, 400, 0, 500, 200], 2)
AGES = np.tile(np.arange(60), len(TUNE))  # Of the note, in each frame.


def contour(tune=TUNE, added=0):
    return Contour(gaussian_filter1d(np.repeat(tune, 60), 2) + added)


def notes_of(sung):
    return sung_notes(sung, melodic_line(sung))


def band(notes, keynote=0):
    """A major scale with a strong keynote and fifth, for each note."""
    profile = np.full(BINS, 0.01)
    profile[(intonation.MAJOR_CENTS + keynote) // 10 % BINS] = [5, 1, 2, 1, 3, 1, 1]
    return np.tile(gaussian_filter1d(profile, 1, mode="wrap"), (len(notes.cents), 1))


def error(sung, *, is_alone=False):
    notes = notes_of(sung)
    errors = intonation.scale_errors_cents(notes, None if is_alone else band(notes))
    return np.average(errors, weights=notes.weights)


@pytest.mark.parametrize(
    "added",
    [
        pytest.param(-200 * (1 - AGES / 15).clip(0), id="a slide into each note"),
        pytest.param(gaussian_filter1d(200.0 * (abs(AGES - 14) < 3), 1.5), id="a mordent"),
        pytest.param(
            90 * np.sin(2 * np.pi * 5.8 * np.arange(len(AGES)) / 100), id="a wide vibrato"
        ),
    ],
)
@pytest.mark.parametrize("is_alone", [False, True])
def test_a_note_is_judged_where_it_settles(added, is_alone):
    assert error(contour(added=added), is_alone=is_alone) < 8


def test_notes_that_miss_are_errors():
    missed = contour(TUNE + np.random.default_rng(0).normal(0, 40, len(TUNE)))
    assert error(missed) > 20
    assert intonation.pitch_recurrence(notes_of(missed)) < 0.5
    # A true tune falls short of 1, because its semitones count as near.
    assert intonation.pitch_recurrence(notes_of(contour())) > 0.65


def test_blue_notes_are_no_errors_but_a_singer_who_is_always_flat_is_not_excused():
    blue, flat = (
        contour(np.select([TUNE == 400, TUNE == 1100], [345, 1010], TUNE)),
        contour(TUNE - 45),
    )
    assert max(error(blue), error(blue, is_alone=True)) < 5
    assert error(flat) == pytest.approx(45, abs=3)
    true_fit, blue_fit, flat_fit = (
        intonation.harmony_fit(notes, band(notes))
        for notes in map(notes_of, (contour(), blue, flat))
    )
    assert blue_fit > true_fit - 0.2 > flat_fit + 1


@given(st.integers(-1200, 1200))
def test_a_voice_alone_may_take_any_pitch_as_its_keynote(shift):
    assert error(contour(TUNE + shift), is_alone=True) < 4


def test_vibrato_is_told_from_a_wobble_of_the_same_size():
    vibrato = 40 * np.sqrt(2) * np.sin(2 * np.pi * 5.6 * np.arange(600) / 100)
    wobble = gaussian_filter1d(np.random.default_rng(0).standard_normal(600), 6)
    even, uneven = (
        melodic_line(Contour(x)).vibrato_cents for x in (vibrato, 40 * wobble / wobble.std())
    )
    assert np.median(even) == pytest.approx(40, rel=0.1)
    assert np.median(uneven) < 10
