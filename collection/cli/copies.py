"""`collection copies`."""

from collection.cli.options import Limit, Opened
from collection.cli.output import Listing, note
from collection.text import counted


def copies(library: Opened, output: Listing, limit: Limit = None) -> None:
    """List the recordings that you have more than once, the best copy first. Nothing is deleted."""
    rows = library.copies(limit=limit)
    columns = "best_track_id track_id is_best reason path"
    output.print(library, rows, columns, "There are no copies.")
    if lesser := [row["size_bytes"] for row in rows if not row["is_best"]]:
        groups = counted(len(rows) - len(lesser), "recording")
        note(f"The lesser copies of {groups} take {sum(lesser) / 1e6:,.1f} MB.")
