"""`collection failures`."""

from collection.cli.options import Limit, Opened
from collection.cli.output import Listing


def failures(library: Opened, output: Listing, limit: Limit = None) -> None:
    """List the files that failed, and why."""
    output.print(library, library.failures(limit=limit), if_empty="No file has failed.")
