"""`collection forget`."""

from collection.cli.options import Opened, argument
from collection.cli.output import note
from collection.paths import absolute, is_within, readable
from collection.text import counted


def forget(
    library: Opened,
    folder: str | None = argument(None, "Default: the tracks that are missing.", None),
) -> None:
    """Delete missing tracks, or a folder's, from the database. No music file is touched."""
    note(f"Forgot {counted(library.forget(folder), 'track')}.")
    if folder and any(is_within(readable(absolute(folder)), r) for r in library.status().folders):
        note("The next index finds what is still there, unless a .collectionignore names it.")
