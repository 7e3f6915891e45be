"""A cluster of a tree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from collection.features.arrays import BoolArray, IntArray

PLAYLIST = 40  # A larger group is always divided, and a smaller one only where it falls apart.


@dataclass(eq=False)
class Node:
    members: IntArray  # Rows of the points.
    is_core: BoolArray
    children: list["Node"] = field(default_factory=list)
    cluster_id: int | None = None
    name: str = ""
    traits: str = ""


def walk(nodes: Sequence[Node], parent: Node | None = None) -> Iterator[tuple[Node, Node | None]]:
    """Each node with its parent, which comes before it."""
    for node in nodes:
        yield node, parent
        yield from walk(node.children, node)
