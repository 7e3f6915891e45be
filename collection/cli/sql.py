"""`collection sql`."""

from typing import Annotated

import typer

from collection.cli.options import As, Db, Format, Limit, opened
from collection.cli.output import print_listing


def sql(
    query: Annotated[str, typer.Argument(help="One SELECT, like: SELECT * FROM tracks")],
    db: Db = None,
    form: As = Format.TABLE,
    limit: Limit = None,
) -> None:
    """Run a read-only query."""
    with opened(db) as library:
        print_listing(library, library.query(query, limit=limit), form)
