"""`collection compare`."""

import sys
from pathlib import Path
from typing import Any

import typer

import collection
from collection.cli.options import Format, Workers, argument, option
from collection.cli.output import Listing, note, print_fields, print_table, say
from collection.exchange.formats import as_csv, as_json
from collection.paths import absolute
from collection.results import Comparison
from collection.text import clock

WINDOW = option("SAMPLES", "At 22,050 Hz. Default: 2048.", min=1024, max=4096)
BEATS = option("FILE", "Beat or phrase times in the reference.")
PLOT = option("PNG", "Draw the tempo and deviation curves.")


def compare(
    output: Listing,
    files: list[Path] = argument("FILE..."),
    reference: Path | None = option("FILE", "Default: the shortest."),
    window: int | None = WINDOW,
    beats: Path | None = BEATS,
    plot: Path | None = PLOT,
    workers: Workers = None,
) -> None:
    """Show where performances of one piece differ in timing, with no database."""
    if output.form is Format.M3U:
        raise typer.BadParameter("A comparison is not a playlist.", param_hint="--format")
    options: dict[str, Any] = {"reference": reference, "plot": plot, "workers": workers}
    options |= {"window": window} if window else {}
    print_comparison(collection.compare(*files, marks_s=read_times(beats), **options), output.form)


def read_times(file: Path | None) -> list[float] | None:
    from collection.exchange.beat_files import read_marks
    from collection.exchange.text_files import parse_file

    return None if file is None else parse_file(absolute(file), read_marks)


def print_comparison(comparison: Comparison, form: Format) -> None:
    """Print a comparison. As CSV, only the two deviation curves are printed."""
    if form is Format.JSON:
        print(as_json(comparison))
    elif form is Format.CSV:
        sys.stdout.write(as_csv(comparison.timing))
    else:
        say(comparison.name)
        say()
        shown = "performance title artist is_reference individuality is_most_typical aligned_share"
        number, *rest = shown.split()
        ids = ["track_id"] if comparison.performances[0]["track_id"] else []
        print_table(comparison.performances, [number, *ids, *rest])
        _print_passages(comparison)
        _print_statistics(comparison)
    for text in comparison.notes:
        note(text)


def _print_passages(comparison: Comparison) -> None:
    say()
    say("Where they disagree most, in each performance:" if comparison.passages else "They agree.")
    for rank in dict.fromkeys(comparison.passages.column("rank")):
        rows = [row for row in comparison.passages if row["rank"] == rank]
        there = (r for r in rows if r["start_s"] is not None)
        spans = (f"#{r['performance']} {clock(r['start_s'])}-{clock(r['end_s'])}" for r in there)
        say(f"{rank}. tempo differs by {rows[0]['disagreement']:.0f}%: {'  '.join(spans)}")


def _print_statistics(comparison: Comparison) -> None:
    statistics = comparison.statistics
    if not statistics:
        return
    leads = f"entropy is the higher at {statistics['entropy_leads']:.0%} of instants"
    if "entropy_leads_at_marks" in statistics:
        leads += f", and at {statistics['entropy_leads_at_marks']:.0%} of the given times"
    say()
    print_fields([("Curves", f"correlation {statistics['correlation']:.2f}; {leads}")])
    say("Runs tests, in which a small p means that the curve is not noise:")
    for curve in ("std", "entropy"):
        kinds = {f"{curve}_mean": "about the mean", f"{curve}_up_down": "up and down"}
        tests = (
            f"{statistics[f'{test}_runs']:,.0f} {words} (p = {statistics[f'{test}_p']:.2g})"
            for test, words in kinds.items()
        )
        print_fields([(f"{curve.capitalize()} runs", ", ".join(tests))])
