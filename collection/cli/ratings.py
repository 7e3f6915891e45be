"""`collection ratings`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from collection.cli.options import As, Db, Format, example, opened
from collection.cli.output import note, print_listing, say
from collection.exchange.formats import as_json
from collection.text import counted

app = typer.Typer(
    name="ratings",
    epilog=example("ratings import ratings.csv"),
    no_args_is_help=True,
    help="Load listeners' ratings, test the scores on them, and fit the scores to them.",
)


@app.command("import", epilog=example("ratings import ratings.csv"))
def load(
    file: Annotated[Path | None, typer.Argument(readable=False, help="A CSV file.")] = None,
    db: Db = None,
    tags: Annotated[bool, typer.Option("--tags", help="Take the stars in the tags.")] = False,
) -> None:
    """Load rows of rater, file and rating, best-worst choices, or the stars in the tags."""
    if tags == (file is not None):
        raise typer.BadParameter("Give a CSV file or --tags: one of them.")
    with opened(db) as library:
        summary = library.import_ratings(file)
    for line, name, reason in summary.unmatched.rows:
        note(f'Line {line}: "{name}" {reason}.')
    tracks = counted(summary.tracks, "track")
    left = f" Unmatched: {len(summary.unmatched):,}." if summary.unmatched else ""
    say(f"Imported {counted(summary.ratings, 'rating')} of {tracks}.{left}")


@app.command(epilog=example("ratings evaluate --plot ratings.png"))
def evaluate(
    db: Db = None,
    plot: Annotated[Path | None, typer.Option(metavar="PNG", help="Draw a scatter plot.")] = None,
    form: As = Format.TABLE,
) -> None:
    """Correlate each score and measure with the ratings."""
    with opened(db) as library:
        found = library.evaluate_ratings(plot=plot)
        if form is Format.JSON:
            print(as_json(found))
            return
        print_listing(library, found.measures, form, columns=found.measures.columns)
    if found.human_pearson is not None:
        (say if form is Format.TABLE else note)(
            f"One listener against the rest: Pearson {found.human_pearson:.2f}, "
            f"sd {found.human_sd:.2f} ({counted(found.raters, 'rater')})."
        )


@app.command(epilog=example("ratings calibrate"))
def calibrate(
    db: Db = None,
    undo: Annotated[bool, typer.Option("--undo", help="Go back to the usual weights.")] = False,
    form: As = Format.TABLE,
) -> None:
    """Fit the scores to the ratings, and keep the fit only if it beats the usual and chance."""
    with opened(db) as library:
        found = library.calibrate(undo=undo)
        if not undo:
            print_listing(library, found, form, columns=found.columns)
        is_waiting = library.status().has_earlier_scores
    if any(found.column("is_applied")):
        note("The scores now follow your ratings. To go back: collection ratings calibrate --undo")
    elif undo and is_waiting:
        note("The scores will have their usual weights after: collection index")
    elif undo:
        note("The scores have their usual weights.")
    elif is_waiting:
        note("Nothing was applied.")
    else:
        for fit in found:
            note(f"Nothing was applied to {fit['score']}: {_refusal(fit)}")


def _refusal(fit: Mapping[str, Any]) -> str:
    from collection.ability.ratings.fit import FEWEST_TRACKS, LEAST_GAIN, SIGNIFICANCE

    if fit["p_value"] is None:
        return f"a fit needs {FEWEST_TRACKS} rated tracks of its kind."
    if fit["p_value"] > SIGNIFICANCE:
        return "shuffled ratings did as well too often. More ratings may help."
    return f"on tracks that it had not seen, the fit gained under {LEAST_GAIN}."
