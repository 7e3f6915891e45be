"""The examples as columns, with the selections that the fits and the figures share."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from collection.ability.measures import Measures
from collection.ability.model import inputs_of
from collection.ability.score import SHORTEST_S
from collection.features.arrays import BoolArray, FloatArray, IntArray
from training.ability.examples import Example

GENRES = ("classical", "electronic", "pop", "rock")  # Of the moods set.


class Table:
    """A row for each example that the product would score as playing."""

    def __init__(self, examples: Sequence[Example], folds: Mapping[str, int]) -> None:
        voices = {
            example.source
            for example in examples
            if example.descriptors.get("is_speech") or example.descriptors.get("is_solo_voice")
        }
        self._places = [
            place
            for place, example in enumerate(examples)
            if example.source not in voices and example.descriptors["music_s"] >= SHORTEST_S
        ]
        self.examples = [examples[place] for place in self._places]
        self.set_name = self.column(lambda example: example.source.set_name)
        self.group = self.column(lambda example: example.source.group)
        self.fold = np.array([folds[group] for group in self.group])
        self.role = self.column(lambda example: example.role)
        self.source = self.column(
            lambda example: f"{example.source.set_name}/{example.source.name}"
        )
        self.passage = np.char.add(self.source, self.column(lambda example: f"/{example.passage}"))
        self.phrase = np.char.add(self.label("piece"), np.char.add("/", self.label("phrase")))
        self.rating = self.column(lambda example: example.source.rating).astype(float)
        self.length_s = self.column(lambda example: example.descriptors["music_s"])
        self.has_stalls = self.column(lambda example: len(example.stalls_s) > 0)
        self.is_plain = self.role == "plain"
        self.is_drums = self.of("drummers") & self.column(lambda example: not example.passage)
        # Every other role is a test, which nothing is fitted to.
        self.is_fitted = np.isin(self.role, ("plain", "studio", "spoiled")) & ~self.of(
            "known errors"
        )
        is_spoiled = self.column(lambda example: any(example.amounts.values())) | self.has_stalls
        self.is_clean = self.is_fitted & ~is_spoiled
        self.is_professional = self.is_plain & self.of("hits", "moods", "soloists", "concerts")
        plains = {source: row for row, source in enumerate(self.source) if self.is_plain[row]}
        self.original = np.array([plains.get(source, -1) for source in self.source])

    def without(self, folds: Set[int]) -> "Table":
        kept = [e for e, fold in zip(self.examples, self.fold, strict=True) if fold not in folds]
        return Table(kept, dict(zip(self.group, self.fold, strict=True)))

    def column(self, value_of: Callable[[Example], Any]) -> NDArray[Any]:
        return np.array([value_of(example) for example in self.examples])

    def label(self, name: str) -> NDArray[Any]:
        return self.column(lambda example: example.source.labels.get(name, ""))

    def amount(self, fault: str) -> FloatArray:
        return self.column(lambda example: example.amounts.get(fault, 0.0))

    def of(self, *set_names: str) -> BoolArray:
        return np.isin(self.set_name, set_names)

    def changed(self, role: str) -> IntArray:
        """Return a row of an original and of its version, for each version with this role."""
        rows = np.flatnonzero((self.role == role) & (self.original >= 0))
        return np.column_stack([self.original[rows], rows])

    def halves(self, is_chosen: BoolArray) -> IntArray:
        pairs = groups_of(self.source, is_chosen & (self.role == "half") & (self.original >= 0))
        return np.array([pair for pair in pairs if len(pair) == 2])

    def inputs(self, faults: Sequence[Mapping[str, float]]) -> FloatArray:
        """Return the model's inputs, given the faults of all the examples that it was made from."""
        pairs = zip(self.examples, self._places, strict=True)
        return np.array([inputs_of(Measures.of({**e.descriptors, **faults[i]})) for e, i in pairs])


def groups_of(keys: NDArray[Any], is_chosen: BoolArray) -> list[list[int]]:
    """List the chosen rows that share each key."""
    groups = defaultdict(list)
    for row in np.flatnonzero(is_chosen).tolist():
        groups[keys[row]].append(row)
    return list(groups.values())
