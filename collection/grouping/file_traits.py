"""Finds the genre, artist, album or decade that most of a group's files name in their tags."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from collection.features.arrays import IntArray
from collection.grouping.traits import AGREEING, Trait

LONGEST_TAG = 40
FILE_TAGS = ("genre", "artist", "album", "year", "original_year")


class FileTraitFinder:
    def __init__(self, facts: Sequence[Mapping[str, Any]]) -> None:
        """`facts` holds FILE_TAGS for each row of the embeddings."""
        values = {name: [f[name] for f in facts] for name in FILE_TAGS}
        years = (f["original_year"] or f["year"] for f in facts)
        values["decade"] = [year and f"{year // 10 * 10}s" for year in years]
        self._values = {name: np.array(column, object) for name, column in values.items()}

    def shared(self, name: str, members: IntArray, rest: IntArray | None = None) -> Trait | None:
        """Find the value of most of these files. With a `rest`, most of those must lack it."""
        values = self._values[name]
        for value, count in Counter(filter(None, values[members])).most_common(1):
            share = count / len(members)
            is_common = rest is not None and (values[rest] == value).sum() > len(rest) * share / 2
            if share >= AGREEING and not is_common:
                text = str(value)[:LONGEST_TAG]
                fact = "are from the" if name == "decade" else f"have the {name}"
                return Trait(share, text, f"{share:.0%} {fact} {text}.", name)
        return None
