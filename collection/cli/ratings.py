"""`collection ratings`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import typer

from collection.cli.options import As, Format, Opened, argument, flag, option
from collection.cli.output import Listing, note, say
from collection.exchange.formats import as_json
from collection.text import counted


def load(
    library: Opened,
    file: Path | None = argument(None, "A CSV file.", None),
    tags: bool = flag("--tags", "Take the stars in the tags."),
) -> None:
    """Load rows of rater, file and rating, best-worst choices, or the stars in the tags."""
    if tags == (file is not None):
        raise typer.BadParameter("Give a CSV file or --tags: one of them.")
    summary = library.import_ratings(file)
    for line, name, reason in summary.unmatched.rows:
        note(f'Line {line}: "{name}" {reason}.')
    tracks = counted(summary.tracks, "track")
    left = f" Unmatched: {len(summary.unmatched):,}." if summary.unmatched else ""
    say(f"Imported {counted(summary.ratings, 'rating')} of {tracks}.{left}")


def evaluate(
    library: Opened,
    plot: Path | None = option("PNG", "Draw a scatter plot."),
    form: As = Format.TABLE,
) -> None:
    """Correlate each score and measure with the ratings."""
    evaluation = library.evaluate_ratings(plot=plot)
    if form is Format.JSON:
        print(as_json(evaluation))
        return
    Listing(form=form).print(library, evaluation.measures, " ".join(evaluation.measures.columns))
    if evaluation.human_pearson is not None:
        (say if form is Format.TABLE else note)(
            f"One listener against the rest: Pearson {evaluation.human_pearson:.2f}, "
            f"sd {evaluation.human_sd:.2f} ({counted(evaluation.raters, 'rater')})."
        )


def calibrate(
    library: Opened,
    undo: bool = flag("--undo", "Go back to the usual weights."),
    form: As = Format.TABLE,
) -> None:
    """Fit the scores to the ratings, and keep the fit only if it beats the usual and chance."""
    fits = library.calibrate(undo=undo)
    if not undo:
        Listing(form=form).print(library, fits, " ".join(fits.columns))
    is_waiting = library.status().has_earlier_scores
    if any(fits.column("is_applied")):
        note("The scores now follow your ratings. To go back: collection ratings calibrate --undo")
    elif undo and is_waiting:
        note("The scores will have their usual weights after: collection index")
    elif undo:
        note("The scores have their usual weights.")
    elif is_waiting:
        note("Nothing was applied.")
    else:
        for fit in fits:
            note(f"Nothing was applied to {fit['score']}: {_refusal(fit)}")


def _refusal(fit: Mapping[str, Any]) -> str:
    from collection.ability.ratings.fit import FEWEST_TRACKS, LEAST_GAIN, SIGNIFICANCE

    if fit["p_value"] is None:
        return f"a fit needs {FEWEST_TRACKS} rated tracks of its kind."
    if fit["p_value"] > SIGNIFICANCE:
        return "shuffled ratings did as well too often. More ratings may help."
    return f"on tracks that it had not seen, the fit gained under {LEAST_GAIN}."
