"""The facets by which tracks can be alike, and the weights that combine them."""

import math
import re
from collections.abc import Mapping

from collection.errors import CollectionError

FACETS = ("timbre", "rhythm", "melody", "harmony", "style")
# The papers' own descriptors. They have no stored embedding, and are read when they are asked for.
DESCRIPTOR_FACETS = (
    *("texture", "beat_histogram", "onset_pattern", "fluctuation_pattern", "scale_transform"),
    *("pitch_bihistogram", "fourier_magnitudes", "intervalgram"),
)
# Set by judgement. `python -m benchmarks.similarity` scores them.
ALL = {"timbre": 0.24, "rhythm": 0.08, "melody": 0.032, "harmony": 0.048, "style": 0.6}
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
    total, known = sum(by.values()), (*FACETS, *DESCRIPTOR_FACETS)
    if not (set(by) <= set(known) and 0 < total < math.inf and min(by.values()) >= 0):
        raise CollectionError(
            f"Likeness can be by all, or by any of {', '.join(known)}, with weights if you "
            "like: timbre=2,rhythm=1"
        )
    return {facet: by[facet] / total for facet in known if by.get(facet)}


def usable_weights(weights: FacetWeights, *, has_styles: bool) -> FacetWeights:
    """Leave style out of a blend while many tracks lack it, or those would all seem alike."""
    if has_styles or "style" not in weights or len(weights) == 1:
        return weights
    return {f: weight / (1 - weights["style"]) for f, weight in weights.items() if f != "style"}
