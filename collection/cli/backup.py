"""`collection backup`."""

from collection.cli.options import Opened, argument, flag
from collection.cli.output import note


def backup(
    library: Opened,
    file: str = argument("FILE", "The SQLite file to write."),
    force: bool = flag("--force", "Replace the file if it exists."),
) -> None:
    """Copy the whole database to one file, even during a run."""
    library.backup(file, force=force)
    note(f"The copy is {file}. To use it, give it as --db.")
