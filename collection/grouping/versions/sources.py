"""Follows each version back to the track that it was made from."""

from collections import defaultdict
from collections.abc import Mapping

from collection.grouping.versions.kinds import Relation

LONGEST_SOURCE_S = (
    20 * 60
)  # What is longer and holds a far shorter track is a mix, or a whole side.


def sources(
    related: Mapping[tuple[int, int], str],
    lengths_s: Mapping[int, float],
    marked: Mapping[int, bool],
) -> dict[int, int]:
    """Return the source of each version. `marked` tells whose titles call them versions.

    The sound says which of two is the fuller, but not that an extended mix came after its song.
    """
    parents: dict[int, list[int]] = defaultdict(list)
    for pair, name in related.items():
        version, source = pair if name == Relation.FIRST_IS_VERSION else pair[::-1]
        if lengths_s[source] < max(LONGEST_SOURCE_S, 2 * lengths_s[version]):
            if marked[source] and not marked[version]:
                version, source = source, version
            parents[version].append(source)

    def root(track_id: int) -> int:
        chain = [track_id]
        while above := parents.get(chain[-1]):
            parent = min(above, key=lambda i: (marked[i], i in parents, -lengths_s[i], i))
            if parent in chain:  # Each was found to be a version of the next.
                return min(chain[chain.index(parent) :])
            chain.append(parent)
        return chain[-1]

    return {version: source for version in parents if (source := root(version)) != version}
