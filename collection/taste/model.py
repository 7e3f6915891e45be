"""Fits a listener's liking to the sound, by kernel ridge regression, and tests the fit by artist.

The Gaussian kernel lets one listener love unlike things without loving what lies between them. It
is taken to a few hundred landmarks (the Nyström method), so the cost is linear in the library.
"""

from dataclasses import dataclass

import numpy as np

from collection.features.arrays import BoolArray, FloatArray, IntArray

# These three were chosen on the artists that `benchmarks.taste` does not hold out.
SHARPNESS = 0.35  # Of the kernel, for squared distances that average 2.
PENALTY = 3.0
UNHEARD_WEIGHT = 0.3
MOST_UNHEARD_RATIO = 3.0  # All the unheard tracks weigh at most so many times the known ones.
LANDMARKS, MOST_EXAMPLES, FOLDS = 512, 10_000, 5
FEWEST_ARTISTS = 4
# One random listener in twenty gets this far. Folds share their examples, so it is above 1.64.
LEAST_Z = 2.3
_CHUNK = 4096


@dataclass(frozen=True)
class Trial:
    """How well a fit found the liked tracks of artists that it had not met."""

    auc: float
    chance_auc: float  # What it must exceed to beat chance.


@dataclass(frozen=True)
class Fit:
    artists: int  # How many have a liked track.
    trial: Trial | None = None  # None if too little is known.
    scores: FloatArray | None = None  # For every row, if there was a trial.

    @property
    def beats_chance(self) -> bool:
        return self.trial is not None and self.trial.auc > self.trial.chance_auc


def liked(liking: FloatArray) -> BoolArray:
    """Tell which tracks are liked more than the library's middle one. None is if all are equal."""
    level = np.nan_to_num(liking)
    middle = np.median(level)
    is_above = level > middle
    return np.asarray(is_above if is_above.any() else (level == middle) & (middle > level.min()))


def fit_taste(space: FloatArray, rows: IntArray, liking: FloatArray, artists: IntArray) -> Fit:
    """Learn from some rows of `space`, each with its liking (NaN if unheard) and its artist."""
    is_liked = liked(liking)
    count = len(np.unique(artists[is_liked]))
    if count < FEWEST_ARTISTS:
        return Fit(count)
    chance = np.random.default_rng(0)
    chosen, weights = _examples(np.isnan(liking), artists, chance)
    targets, is_liked, artists = np.nan_to_num(liking[chosen]), is_liked[chosen], artists[chosen]
    examples = space[rows[chosen]]
    landmarks = examples[_landmarks(is_liked, chance)]
    ridge = _Ridge(examples, landmarks, targets, weights, _folds(artists, is_liked, chance))
    trial = _trial(ridge, targets - targets[~is_liked].max(initial=-1), is_liked, artists)
    if trial is None:
        return Fit(count)
    coefficients = ridge.coefficients(None)
    parts = (space[first : first + _CHUNK] for first in range(0, len(space), _CHUNK))
    return Fit(count, trial, np.concatenate([_kernel(p, landmarks) @ coefficients for p in parts]))


def _kernel(points: FloatArray, landmarks: FloatArray) -> FloatArray:
    exponents = points @ (landmarks.T * np.float32(2 * SHARPNESS))
    exponents -= SHARPNESS * np.einsum("ij,ij->i", points, points)[:, None]
    exponents -= SHARPNESS * np.einsum("ij,ij->i", landmarks, landmarks)
    return np.exp(exponents, out=exponents).astype("f8")


def _examples(
    is_unheard: BoolArray, artists: IntArray, chance: np.random.Generator
) -> tuple[IntArray, FloatArray]:
    """Choose the rows to learn from, and weigh them. One artist's tracks say much the same."""
    chosen, weights = [], []
    for rows in (np.flatnonzero(~is_unheard), np.flatnonzero(is_unheard)):
        weight = np.bincount(artists[rows])[artists[rows]] ** -0.5
        sample = np.sort(chance.permutation(len(rows))[:MOST_EXAMPLES])
        chosen.append(rows[sample])
        weights.append(weight[sample] * len(rows) / max(1, len(sample)))
    known, unheard = weights
    unheard *= min(UNHEARD_WEIGHT, MOST_UNHEARD_RATIO * known.sum() / max(1, unheard.sum()))
    return np.concatenate(chosen), np.concatenate(weights)


def _landmarks(is_liked: BoolArray, chance: np.random.Generator) -> IntArray:
    """Up to half are liked tracks, so that a small love in a large library is not passed over."""
    order = chance.permutation(len(is_liked))
    is_first = is_liked[order] & (np.cumsum(is_liked[order]) <= LANDMARKS // 2)
    return np.append(order[is_first], order[~is_first])[:LANDMARKS]


def _folds(artists: IntArray, is_liked: BoolArray, chance: np.random.Generator) -> IntArray:
    """Deal the artists out, those with liked tracks first, so that each fold has both kinds."""
    names, places = np.unique(artists, return_inverse=True)
    order = np.argsort(chance.random(len(names)) - (np.bincount(places, is_liked) > 0))
    return np.asarray(np.argsort(order)[places] % FOLDS)


class _Ridge:
    """The sums of each fold are kept apart, so that leaving one out costs only a solution."""

    def __init__(
        self,
        examples: FloatArray,
        landmarks: FloatArray,
        targets: FloatArray,
        weights: FloatArray,
        folds: IntArray,
    ) -> None:
        self.folds, self._targets, self._weights = folds, targets, weights
        self.kernel = _kernel(examples, landmarks)
        self._penalty = PENALTY * (_kernel(landmarks, landmarks) + 1e-3 * np.eye(len(landmarks)))
        scaled = (self.kernel[folds == f] * weights[folds == f, None] ** 0.5 for f in range(FOLDS))
        self._products = [part.T @ part for part in scaled]

    def coefficients(self, left_out: int | None) -> FloatArray:
        weights = self._weights * (self.folds != left_out)
        centred = self._targets - np.average(self._targets, weights=weights)
        products = sum(p for fold, p in enumerate(self._products) if fold != left_out)
        return np.linalg.solve(products + self._penalty, (weights * centred) @ self.kernel)


def _trial(
    ridge: _Ridge, strength: FloatArray, is_liked: BoolArray, artists: IntArray
) -> Trial | None:
    """Compare each liked track with the others of its fold. `strength` says how liked it is."""
    # Every artist counts about alike, however many tracks they have.
    kinds = 2 * artists + is_liked
    weights = np.where(is_liked, np.sqrt(np.abs(strength)), 1) / np.bincount(kinds)[kinds]
    beaten = np.full(len(artists), np.nan)
    for fold in range(FOLDS):
        tested, others = (np.flatnonzero((ridge.folds == fold) & s) for s in (is_liked, ~is_liked))
        if len(tested) and len(others):
            scores = (ridge.kernel @ ridge.coefficients(fold)).round(9)
            others = others[np.argsort(scores[others])]
            below = np.append(0, np.cumsum(weights[others])) / weights[others].sum()
            under = np.searchsorted(scores[others], scores[tested])
            not_over = np.searchsorted(scores[others], scores[tested], "right")
            beaten[tested] = (below[under] + below[not_over]) / 2
    is_tested = np.isfinite(beaten)
    if not is_tested.any():
        return None
    # The spread of an AUC by chance is Mann and Whitney's, with artists for the samples.
    totals = (np.bincount(artists[rows], weights[rows]) for rows in (is_tested, ~is_liked))
    variance = sum((total**2).sum() / total.sum() ** 2 for total in totals) / 12
    auc = np.average(beaten[is_tested], weights=weights[is_tested])
    return Trial(float(auc), float(0.5 + LEAST_Z * np.sqrt(variance)))
