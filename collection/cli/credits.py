"""`collection credits`."""

import typer

from collection.cli.options import Opened, flag, option
from collection.cli.output import Listing


def credits(
    library: Opened,
    output: Listing,
    separator: list[str] | None = option("TEXT", "Always divide a credit at this."),
    whole: list[str] | None = option("NAME", "Never divide this name."),
    undo: bool = flag("--undo", "Remove those rules instead."),
) -> None:
    """Say how credits such as "Alpha x Beta" are divided into artists. Alone, list the rules."""
    if undo and not (separator or whole):
        raise typer.BadParameter("Give the --separator or the --whole name to remove.")
    rules = library.credits(separators=separator or (), whole=whole or (), undo=undo)
    output.print(library, rules, if_empty="There are no rules.")
