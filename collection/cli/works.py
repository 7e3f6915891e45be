"""`collection works`."""

from pathlib import Path

import typer

from collection.cli.compare import BEATS, PLOT, WINDOW, print_comparison, read_times
from collection.cli.options import Format, Limit, Opened, argument, option
from collection.cli.output import Listing


def works(
    library: Opened,
    output: Listing,
    work: int | None = argument("[ID]", "Analyse this work.", None),
    reference: str | None = option("TRACK", "Default: the shortest performance."),
    window: int | None = WINDOW,
    beats: Path | None = BEATS,
    plot: Path | None = PLOT,
    limit: Limit = None,
) -> None:
    """List the pieces with several performances, or show where one's performers differ."""
    if work is None:
        if reference or window or beats or plot:
            raise typer.BadParameter("Those options apply to one work. Give its id.")
        none = "No piece has several performances."
        output.print(library, library.works(limit=limit), if_empty=none)
        return
    marks_s = read_times(beats)
    comparison = library.work(work, reference=reference, window=window, marks_s=marks_s, plot=plot)
    if output.form is Format.M3U:
        output.print(library, comparison.performances)
    else:
        print_comparison(comparison, output.form)
