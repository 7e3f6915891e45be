"""The facets by which tracks can be alike, and the weights that combine them."""

import math
import re
from collections.abc import Mapping

from collection.errors import CollectionError

FACETS = ("timbre", "rhythm", "melody", "harmony")
# Set by judgement. `python -m benchmarks.similarity` scores them.
ALL = {"timbre": 0.6, "rhythm": 0.2, "melody": 0.08, "harmony": 0.12}
STORED_WEIGHTS = {"all": ALL} | {facet: {facet: 1.0} for facet in FACETS}

FacetWeights = Mapping[str, float]


def parse_weights(by: str | FacetWeights) -> dict[str, float]:
    """Read text such as "all", "rhythm" or "timbre=2,rhythm" as weights that sum to 1."""
    if isinstance(by, str):
        parts = re.split(r"[,+\s]+", re.sub(r"\s*[=:]\s*", "=", by.lower()).strip(" ,"))
        if parts == ["all"]:
            return dict(ALL)
        try:
            by = {name: float(w or 1) for name, _, w in (part.partition("=") for part in parts)}
        except ValueError:
            by = {}
    if by == ALL:
        return dict(ALL)
    total = sum(by.values())
    if not (set(by) <= set(FACETS) and 0 < total < math.inf and min(by.values()) >= 0):
        raise CollectionError(
            f"Likeness can be by all, or by any of {', '.join(FACETS)}, with weights if you "
            "like: timbre=2,rhythm=1"
        )
    return {facet: by[facet] / total for facet in FACETS if by.get(facet)}
