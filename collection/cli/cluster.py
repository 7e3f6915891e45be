"""`collection cluster`."""

from collection.cli.clusters import print_tree
from collection.cli.options import Opened, Tags, Where, facet_weights, flag, option
from collection.cli.output import Listing, note
from collection.grouping.facets import ALL

FACETS = "style, timbre, rhythm, melody, harmony, a descriptor like texture"


def cluster(
    library: Opened,
    output: Listing,
    name: str = option("TEXT", "The tree to build.", "default"),
    by: list[str] | None = option("FACETS", f"{FACETS}, or several."),
    within: int | None = option("ID", "Only this cluster."),
    where: Where = None,
    tags: Tags = None,
    fresh: bool = flag("--fresh", "Keep no earlier division."),
    drop: bool = flag("--drop", "Delete the tree and its names."),
) -> None:
    """Build or rebuild a tree. Every index then keeps it current."""
    weights = facet_weights(by)
    if drop:
        library.drop_tree(name)
        note(f'Dropped the tree "{name}".')
        return
    tree = library.build_tree(name, by=weights, within=within, where=where, fresh=fresh, tags=tags)
    if name == "default" and weights not in (None, ALL):
        note("The default tree stays defined this way, until: collection cluster --by all")
    print_tree(library, tree, output, if_empty="No track fits that tree yet.")
