"""`collection top`."""

from typing import Annotated

import typer

import collection
from collection.cli.options import As, Db, Format, Limit, Where
from collection.cli.output import print_listing

_COLUMNS = ("rank", "track_id", "title", "artist", "ability", "timing", "intonation")


def top(
    db: Db = None,
    cluster: Annotated[int | None, typer.Option(metavar="ID", help="Only this cluster.")] = None,
    where: Where = None,
    form: As = Format.TABLE,
    limit: Limit = 20,
) -> None:
    """List the best-played tracks."""
    with collection.Library(db) as library:
        found = library.top(cluster=cluster, where=where, limit=limit)
        print_listing(library, found, form, columns=_COLUMNS, if_empty="No ranked track fits.")
