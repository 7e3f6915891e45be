"""The examples as columns, with their labels and the folds that keep singers apart."""

import zlib
from collections.abc import Sequence

import numpy as np

from collection.features.arrays import BoolArray, FloatArray, IntArray
from training.instrumentals import PLAYERS
from training.singing.examples import Example
from training.singing.spoiling import WAYS

FOLDS = 5
RELEASED = ("hits", "moods", "genres", "dance")
UNSUNG = ("backing", "soloists", "solo-instruments", "demo-bands")
SPOKEN = ("speech", "speech-over-quiet-music", "speech-over-a-loud-beat")


class Table:
    def __init__(self, examples: Sequence[Example], has_singer: FloatArray) -> None:
        self.examples, self.has_singer = examples, has_singer
        self.set_name = np.array([example.case.path.parent.name for example in examples])
        self.group = np.array([example.case.group for example in examples])
        self.setting = np.array([example.setting for example in examples])
        self.way = np.array([example.way for example in examples])
        self.rating = np.array([float(value or "nan") for value in self.label("rating")])
        self.is_plain = (self.way == "") & np.isin(self.setting, ("record", "alone"))
        self.is_spoiled = np.isin(self.way, list(WAYS))
        self.is_corrected = (self.way != "") & ~self.is_spoiled
        self.is_player = np.isin(self.group, list(PLAYERS))
        self.is_hit = self.is_plain & self.of("hits") & ~self.is_player
        self.is_great = self.is_hit & (self.label("reputation") == "great singer")
        is_as_sung = ~np.char.startswith(self.setting, "resynthesised")
        self.is_amateur = self.of("clips") & is_as_sung
        self.is_alone = np.char.find(self.setting, "alone") >= 0
        self.first = self._firsts([example.case.path for example in examples])
        self.original = self._firsts([(e.case.path, e.setting) for e in examples])
        self.fold = self._folds()

    def of(self, *set_names: str) -> BoolArray:
        return np.isin(self.set_name, set_names)

    def label(self, name: str) -> np.ndarray:
        return np.array([example.case.labels.get(name, "") for example in self.examples])

    @staticmethod
    def _firsts(keys: Sequence[object]) -> IntArray:
        """Return for each example the first one that has its key, which is never a spoiled one."""
        firsts: dict[object, int] = {}
        return np.array([firsts.setdefault(key, row) for row, key in enumerate(keys)])

    def _folds(self) -> IntArray:
        """Deal the scarce singers out first, so that every fold has its share of them."""
        folds: dict[str, int] = {}
        for rows in (self.of("clips"), self.of("song"), self.is_great, slice(None)):
            groups = set(self.group[rows]) - set(folds)
            shuffled = sorted(groups, key=lambda group: (zlib.crc32(group.encode()), group))
            folds |= {group: place % FOLDS for place, group in enumerate(shuffled)}
        return np.array([folds[group] for group in self.group])
