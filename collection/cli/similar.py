"""`collection similar`."""

from collection.cli.cluster import FACETS
from collection.cli.options import Limit, Opened, TrackWords, facet_weights, option
from collection.cli.output import Listing

_COLUMNS = "rank track_id title artist album ability distance"
_BY = f"{FACETS}, weights like timbre=2,rhythm=1, or ability."


def similar(
    library: Opened,
    output: Listing,
    track: TrackWords,
    by: list[str] | None = option("FACETS", _BY),
    limit: Limit = 10,
) -> None:
    """List the tracks most like one, or like a file outside the library."""
    chosen = "ability" if by == ["ability"] else facet_weights(by) or "all"
    neighbours = library.similar(" ".join(track), by=chosen, limit=limit)
    output.print(library, neighbours, _COLUMNS, "There are no other tracks.")
