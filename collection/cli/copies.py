"""`collection copies`."""

from collection.cli.options import As, Db, Format, Limit, opened
from collection.cli.output import note, print_listing
from collection.text import counted

_COLUMNS = ("best_track_id", "track_id", "is_best", "reason", "path")


def copies(db: Db = None, form: As = Format.TABLE, limit: Limit = None) -> None:
    """List the recordings that you have more than once, the best copy first. Nothing is deleted."""
    with opened(db) as library:
        found = library.copies(limit=limit)
        print_listing(library, found, form, columns=_COLUMNS, if_empty="There are no copies.")
    if lesser := [row["size_bytes"] for row in found if not row["is_best"]]:
        groups = counted(len(found) - len(lesser), "recording")
        note(f"The lesser copies of {groups} take {sum(lesser) / 1e6:,.1f} MB.")
