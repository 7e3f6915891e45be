"""`collection backup`."""

from typing import Annotated

import typer

from collection.cli.options import Db, opened
from collection.cli.output import note


def backup(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The SQLite file to write.")],
    db: Db = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Copy the whole database to one file, even during a run."""
    with opened(db) as library:
        library.backup(file, force=force)
    note(f"The copy is {file}. To use it, give it as --db.")
