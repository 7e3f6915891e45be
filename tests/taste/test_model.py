import numpy as np
import pytest

from collection.taste.liking import as_stars, liking_of
from collection.taste.model import fit_taste

ARTISTS = np.repeat(np.arange(60), 4)
STYLES = ARTISTS % 5  # They lie in a row, so that style 2 is midway between 0 and 4.
IS_KNOWN = ARTISTS < 40


def library(seed=0):
    """Each artist has a sound of their own, around that of their style."""
    chance = np.random.default_rng(seed)
    space = 0.1 * chance.normal(size=(60, 12))[ARTISTS] + 0.02 * chance.normal(size=(240, 12))
    space[:, 0] += 0.65 * (STYLES - 2)
    return space.astype("f4")


def fitted(is_played, seed=0):
    return fit_taste(library(seed), np.arange(240), np.where(is_played, 1.0, np.nan), ARTISTS)


def test_two_unlike_loves_do_not_make_a_love_of_what_lies_between():
    is_loved = np.isin(STYLES, (0, 4))
    fit = fitted(is_loved & IS_KNOWN)
    assert fit.scores[is_loved & ~IS_KNOWN].min() > fit.scores[STYLES == 2].max()
    assert (fit.artists, fit.beats_chance) == (16, True)


def test_unplayed_tracks_of_a_loved_style_are_not_taken_for_disliked():
    fit = fitted((STYLES == 0) & (ARTISTS < 30) & (np.arange(240) % 4 == 0))
    assert fit.scores[STYLES == 0].min() > fit.scores[STYLES > 1].max()


def test_playing_whole_artists_at_random_seldom_passes_for_a_taste():
    """Tracks of one artist are alike, so a test that was not by artist would always pass."""
    listeners = np.random.default_rng(1).random((20, 60)) < 0.3
    fits = [fitted(is_played[ARTISTS], seed) for seed, is_played in enumerate(listeners)]
    assert sum(fit.beats_chance for fit in fits) <= 2
    assert np.mean([fit.trial.auc for fit in fits]) == pytest.approx(0.5, abs=0.07)


@pytest.mark.parametrize("is_played", [np.isin(ARTISTS, (0, 5, 10)), ARTISTS >= 0])
def test_three_artists_or_equal_plays_of_everything_give_no_taste(is_played):
    assert fitted(is_played).trial is None


def test_stars_overrule_plays_and_a_love_overrules_both():
    plays, stars = np.array([0, 1, 20, 20, 0, 9000.0]), np.array([*[np.nan] * 3, 1, 1, np.nan])
    unheard, once, often, hated, loved, _ = liking_of(plays, np.arange(6) == 4, stars)
    assert np.isnan(unheard)
    assert hated < 0 < once < often < loved


def test_ratings_on_another_scale_become_stars():
    assert as_stars(np.array([20.0, 60, 100])).tolist() == [1, 3, 5]
    assert as_stars(np.array([4.0, 5])).tolist() == [4, 5]
