"""`collection works`."""

from typing import Annotated

import typer

from collection.cli.compare import Marks, Plot, Window, print_comparison, read_times
from collection.cli.options import As, Db, Format, Limit, opened
from collection.cli.output import print_listing


def works(
    work: Annotated[int | None, typer.Argument(metavar="[ID]", help="Analyse this work.")] = None,
    db: Db = None,
    reference: Annotated[
        str | None, typer.Option(metavar="TRACK", help="Default: the shortest performance.")
    ] = None,
    window: Window = None,
    beats: Marks = None,
    plot: Plot = None,
    form: As = Format.TABLE,
    limit: Limit = None,
) -> None:
    """List the pieces with several performances, or show where one's performers differ."""
    if work is None and (reference or window or beats or plot):
        raise typer.BadParameter("Those options apply to one work. Give its id.")
    with opened(db) as library:
        if work is None:
            none = "No piece has several performances."
            print_listing(library, library.works(limit=limit), form, if_empty=none)
            return
        marks_s = read_times(beats)
        found = library.work(work, reference=reference, window=window, marks_s=marks_s, plot=plot)
        if form is Format.M3U:
            print_listing(library, found.performances, form)
        else:
            print_comparison(found, form)
