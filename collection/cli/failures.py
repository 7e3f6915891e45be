"""`collection failures`."""

from collection.cli.options import As, Db, Format, Limit, opened
from collection.cli.output import print_listing


def failures(db: Db = None, form: As = Format.TABLE, limit: Limit = None) -> None:
    """List the files that failed, and why."""
    with opened(db) as library:
        print_listing(library, library.failures(limit=limit), form, if_empty="No file has failed.")
