"""`collection cluster`."""

from typing import Annotated

import typer

from collection.cli.clusters import print_tree
from collection.cli.options import As, Db, Format, Tags, Where, facet_weights, opened
from collection.cli.output import note, print_listing
from collection.grouping.facets import ALL


def cluster(
    db: Db = None,
    name: Annotated[str, typer.Option(metavar="TEXT", help="The tree to build.")] = "default",
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FACETS",
            help="style, timbre, rhythm, melody, harmony, a descriptor like texture, or several.",
        ),
    ] = None,
    within: Annotated[int | None, typer.Option(metavar="ID", help="Only this cluster.")] = None,
    where: Where = None,
    tags: Tags = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Keep no earlier division.")] = False,
    drop: Annotated[bool, typer.Option("--drop", help="Delete the tree and its names.")] = False,
    form: As = Format.TABLE,
) -> None:
    """Build or rebuild a tree. Every index then keeps it current."""
    chosen = facet_weights(by)
    with opened(db) as library:
        if drop:
            library.drop_tree(name)
            note(f'Dropped the tree "{name}".')
            return
        found = library.build_tree(
            name, by=chosen, within=within, where=where, fresh=fresh, tags=tags
        )
        if name == "default" and chosen not in (None, ALL):
            note("The default tree stays defined this way, until: collection cluster --by all")
        if form is Format.TABLE and found:
            print_tree(found)
        else:
            print_listing(library, found, form, if_empty="No track fits that tree yet.")
