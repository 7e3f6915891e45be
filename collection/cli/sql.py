"""`collection sql`."""

from collection.cli.options import Limit, Opened, argument
from collection.cli.output import Listing


def sql(
    library: Opened,
    output: Listing,
    query: str = argument(None, "One SELECT, like: SELECT * FROM tracks"),
    limit: Limit = None,
) -> None:
    """Run a read-only query."""
    output.print(library, library.query(query, limit=limit))
