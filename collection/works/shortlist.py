"""Which pairs of tracks are worth aligning."""

import re
from collections.abc import Sequence

import numpy as np

from collection.features.arrays import BoolArray
from collection.grouping.knn import nearest_others, nearest_others_in_blocks
from collection.grouping.neighbours import shortlists
from collection.grouping.points import Points
from collection.text import searchable

BY_SOUND = 6  # A work with more performances links up through them.
BY_TITLE = 4
LEAST_LIKENESS = 0.72  # Nine in ten pairs of unrelated tracks fall below it.
_MOST_NAMESAKES = 500
_ASIDES = re.compile(r"\(.*?\)|\[.*?\]|\W")


def shortlist(
    signatures: Points, titles: Sequence[str | None], is_new: BoolArray
) -> dict[int, list[int]]:
    """For each new row, the rows to compare it with."""
    new = np.flatnonzero(is_new)
    if not len(new):
        return {}
    if len(new) > len(signatures) / 4:
        rows, distances = (part[new] for part in shortlists(signatures[:], BY_SOUND))
    else:
        rows, distances = nearest_others_in_blocks(signatures, new, BY_SOUND)
    is_near = 1 - distances**2 / 2 > LEAST_LIKENESS
    candidates = {
        row: others[near].tolist()
        for row, others, near in zip(new.tolist(), rows, is_near, strict=True)
    }
    plain = [_ASIDES.sub("", searchable(title or "")) for title in titles]
    namesakes: dict[str, list[int]] = {plain[row]: [] for row in new if plain[row]}
    for row, title in enumerate(plain):
        if title in namesakes:
            namesakes[title].append(row)
    for group in namesakes.values():
        if 1 < len(group) <= _MOST_NAMESAKES:
            newcomers = np.flatnonzero(is_new[group])
            nearest = nearest_others(signatures[group], newcomers, BY_TITLE)[0]
            for i, near in zip(newcomers, nearest, strict=True):
                candidates[group[i]] += [group[j] for j in near]
    return candidates
