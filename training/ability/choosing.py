"""Chooses the settings of each fit by cross-validating within the folds that it may see."""

import multiprocessing
from collections.abc import Set
from itertools import combinations, product

import numpy as np

from collection.ability.judgement import confidence, drawn_in, judged
from collection.ability.model import Model
from collection.features.arrays import FloatArray
from training.ability.figures import goals_likely_met
from training.ability.fitting import Settings, fit_model
from training.ability.sources import FOLDS
from training.ability.table import Table

CANDIDATES = [Settings(*values) for values in product((1.0, 1.5, 2.0), (1.5, 3.0))]


class Chooser:
    """Holds a model of each candidate without each fold, and without each pair of folds."""

    def __init__(self, table: Table, inputs: FloatArray) -> None:
        self._table, self._inputs = table, inputs
        left_out = [
            frozenset(folds) for count in (1, 2) for folds in combinations(range(FOLDS), count)
        ]
        cases = list(product(CANDIDATES, left_out))
        with multiprocessing.get_context("fork").Pool() as pool:
            self._models = dict(zip(cases, pool.starmap(self.fit, cases), strict=True))

    def fit(self, settings: Settings, left_out: Set[int]) -> Model:
        is_training = ~np.isin(self._table.fold, list(left_out))
        return fit_model(self._table, self._inputs, is_training, settings)

    def choose(self, left_out: Set[int]) -> Settings:
        """Return the candidate that meets most goals on the other folds, each held out in turn."""
        is_seen = ~np.isin(self._table.fold, list(left_out))
        seen = self._table.without(left_out)

        def merit(settings: Settings) -> float:
            ability = np.zeros(len(is_seen))
            for fold in set(range(FOLDS)) - left_out:
                scores, _ = self.held_out(settings, fold, left_out)
                ability[self._table.fold == fold] = scores[:, 0]
            return goals_likely_met(seen, ability[is_seen])

        return max(CANDIDATES, key=merit)

    def held_out(
        self, settings: Settings, fold: int, also_left_out: Set[int] = frozenset()
    ) -> tuple[FloatArray, FloatArray]:
        """Return the scores and the confidence of a fold, by a model that never saw it."""
        model, rows = (
            self._models[settings, frozenset({fold, *also_left_out})],
            self._table.fold == fold,
        )
        judgement, length_s = judged(self._inputs[rows], model), self._table.length_s[rows]
        return drawn_in(judgement, length_s, model.scale), confidence(
            judgement, length_s, model.scale
        )
