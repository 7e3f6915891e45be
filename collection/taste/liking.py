"""Turns plays, loves and stars into one number for how much a track is liked.

The worth of a love and of a star is set by judgement, since no real history was at hand to fit it.
"""

import numpy as np

from collection.features.arrays import BoolArray, FloatArray

LOVED = 1.25  # As much as five stars. A track that is played as often as a favourite has 1.
MOST_BY_PLAYS = 1.5  # A track that was left on repeat overnight must not outweigh all others.
NEUTRAL_STARS = 2.5


def liking_of(plays: FloatArray, is_loved: BoolArray, stars: FloatArray) -> FloatArray:
    """Return a liking for each track, which is NaN if nothing is known. `stars` may be NaN too.

    Stars overrule plays, and a love overrules both. Below 0 is dislike.
    """
    by_plays = np.log1p(plays)
    often = np.percentile(by_plays[plays > 0], 90) if plays.any() else 1.0
    liking = np.where(plays > 0, np.minimum(by_plays / often, MOST_BY_PLAYS), np.nan)
    liking = np.where(np.isnan(stars), liking, LOVED * (stars / NEUTRAL_STARS - 1))
    return np.where(is_loved, np.fmax(liking, LOVED), liking)


def as_stars(ratings: FloatArray) -> FloatArray:
    """Put one rater's ratings on the scale of five stars, unless they are on it."""
    lowest, highest = ratings.min(), ratings.max()
    if lowest >= 0 and highest <= 5:
        return ratings
    if lowest == highest:
        return np.full(len(ratings), np.nan)
    return np.asarray(1 + 4 * (ratings - lowest) / (highest - lowest))
