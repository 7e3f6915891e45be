"""`collection compare`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import collection
from collection.cli.options import As, Format, Workers
from collection.cli.output import note, print_fields, print_table, say
from collection.exchange.formats import as_csv, as_json
from collection.paths import absolute
from collection.results import Comparison
from collection.text import clock

Window = Annotated[
    int | None,
    typer.Option(min=1024, max=4096, metavar="SAMPLES", help="At 22,050 Hz. Default: 2048."),
]
Marks = Annotated[
    Path | None,
    typer.Option("--beats", metavar="FILE", help="Beat or phrase times in the reference."),
]
Plot = Annotated[
    Path | None, typer.Option(metavar="PNG", help="Draw the tempo and deviation curves.")
]


def compare(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", readable=False)],
    reference: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: the shortest.")
    ] = None,
    window: Window = None,
    beats: Marks = None,
    plot: Plot = None,
    workers: Workers = None,
    form: As = Format.TABLE,
) -> None:
    """Show where performances of one piece differ in timing, with no database."""
    if form is Format.M3U:
        raise typer.BadParameter("A comparison is not a playlist.", param_hint="--format")
    options = {"window": window} if window else {}
    found = collection.compare(
        *files,
        reference=reference,
        marks_s=read_times(beats),
        plot=plot,
        workers=workers,
        **options,
    )
    print_comparison(found, form)


def read_times(file: Path | None) -> list[float] | None:
    from collection.exchange.beat_files import read_marks
    from collection.exchange.text_files import parse_file

    return None if file is None else parse_file(absolute(file), read_marks)


def print_comparison(found: Comparison, form: Format) -> None:
    """Print a comparison. As CSV, only the two deviation curves are printed."""
    if form is Format.JSON:
        print(as_json(found))
    elif form is Format.CSV:
        sys.stdout.write(as_csv(found.timing))
    else:
        say(found.name)
        say()
        shown = "performance title artist is_reference individuality is_most_typical aligned_share"
        number, *rest = shown.split()
        ids = ["track_id"] if found.performances[0]["track_id"] else []
        print_table(found.performances, [number, *ids, *rest])
        _print_passages(found)
        _print_statistics(found)
    for text in found.notes:
        note(text)


def _print_passages(found: Comparison) -> None:
    say()
    say("Where they disagree most, in each performance:" if found.passages else "They agree.")
    for rank in dict.fromkeys(found.passages.column("rank")):
        rows = [row for row in found.passages if row["rank"] == rank]
        spans = (
            f"#{r['performance']} {clock(r['start_s'])}-{clock(r['end_s'])}"
            for r in rows
            if r["start_s"] is not None
        )
        say(f"{rank}. tempo differs by {rows[0]['disagreement']:.0f}%: {'  '.join(spans)}")


def _print_statistics(found: Comparison) -> None:
    statistics = found.statistics
    if not statistics:
        return
    leads = f"entropy is the higher at {statistics['entropy_leads']:.0%} of instants"
    if "entropy_leads_at_marks" in statistics:
        leads += f", and at {statistics['entropy_leads_at_marks']:.0%} of the given times"
    say()
    print_fields([("Curves", f"correlation {statistics['correlation']:.2f}; {leads}")])
    say("Runs tests, in which a small p means that the curve is not noise:")
    for curve in ("std", "entropy"):
        tests = (
            f"{statistics[f'{test}_runs']:,.0f} {words} (p = {statistics[f'{test}_p']:.2g})"
            for test, words in (
                (f"{curve}_mean", "about the mean"),
                (f"{curve}_up_down", "up and down"),
            )
        )
        print_fields([(f"{curve.capitalize()} runs", ", ".join(tests))])
