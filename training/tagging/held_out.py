"""Tags every recording by a model that never met its artist or subgenre."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np

from benchmarks.harness import in_parallel
from benchmarks.sets import Case
from collection.features.arrays import FloatArray
from collection.features.learned.vocabulary import tag_rows
from collection.tagging.inputs import joined_inputs
from collection.tagging.tags import tags_of
from training.tagging.examples import Example
from training.tagging.fitting import fit
from training.tagging.ridge import FOLDS, folds_of


@dataclass(frozen=True, eq=False)
class Tagged:
    case: Case
    track: dict[str, Any]  # Its descriptors, with the tags among them.
    mood_words: FloatArray  # Its output for each candidate.

    @property
    def listed(self) -> set[str]:
        """The tags for which it would have a row in `auto_tags`."""
        rows = tag_rows(self.track["likeliest_style"], self.track["tag_scores"].tolist())
        return {tag for _, tag, _ in rows}


def _of_fold(examples: Sequence[Example], fold: int, seed: int) -> list[Tagged]:
    is_held_out = folds_of([example.case.group for example in examples], seed) == fold
    fitted = fit([examples[row] for row in np.flatnonzero(~is_held_out)])
    tested = [examples[row] for row in np.flatnonzero(is_held_out) if not examples[row].is_excerpt]
    tracks = [example.track for example in tested]
    outputs = tags_of(tracks, fitted.model), fitted.candidates.log_odds(joined_inputs(tracks))
    return [
        Tagged(example.case, example.track | vars(tags), words)
        for example, tags, words in zip(tested, *outputs, strict=True)
    ]


def held_out(examples: Sequence[Example], seed: int = 0) -> list[Tagged]:
    folds = in_parallel(_of_fold, repeat(examples), range(FOLDS), repeat(seed))
    return sorted((one for fold in folds for one in fold), key=lambda one: one.case.path)
