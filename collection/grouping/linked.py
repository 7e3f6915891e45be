"""Joins pairs of tracks into groups."""

from collections.abc import Iterable


def groups(pairs: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Return the connected components of the pairs, each in ascending order."""
    group_of: dict[int, list[int]] = {}
    for a, b in pairs:
        small, large = sorted((group_of.setdefault(x, [x]) for x in (a, b)), key=len)
        if small is not large:
            large += small
            group_of.update(dict.fromkeys(small, large))
    return sorted(sorted(group) for first, group in group_of.items() if first == group[0])
