"""`collection forget`."""

from typing import Annotated

import typer

from collection.cli.options import Db, opened
from collection.cli.output import note
from collection.paths import absolute, is_within, readable
from collection.text import counted


def forget(
    folder: Annotated[
        str | None, typer.Argument(help="Default: the tracks that are missing.")
    ] = None,
    db: Db = None,
) -> None:
    """Delete missing tracks, or a folder's, from the database. No music file is touched."""
    with opened(db) as library:
        note(f"Forgot {counted(library.forget(folder), 'track')}.")
        if folder and any(
            is_within(readable(absolute(folder)), r) for r in library.status().folders
        ):
            note("The next index finds what is still there, unless a .collectionignore names it.")
