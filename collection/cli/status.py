"""`collection status`."""

from collection.cli.options import Opened, ReportFormat
from collection.cli.output import Report, print_fields, print_lines, say
from collection.exchange.formats import as_json
from collection.results import Status
from collection.text import counted

_EARLIER_SCORES = (
    "The scores are an earlier release's, and new tracks wait unranked, until nine tracks in ten "
    "have been analysed again: collection index"
)
_REASONS_SHOWN = 6


def status(library: Opened, output: Report) -> None:
    """Show what is indexed, and the last runs."""
    report = library.status()
    if output.form is ReportFormat.JSON:
        print(as_json(report))
        return
    print_lines("Folders", report.folders)
    print_library(report)
    for i, run in enumerate(report.runs):
        state = run["outcome"] or "interrupted"
        if i == 0 and (now := report.running):
            share = f": {now.done:,} of {now.total:,}" if now.total else ""
            state = f"running ({now.stage}{share})"
        counts = f"{run['analysed']:,} analysed, {run['failed']:,} failed"
        print_fields([("" if i else "Runs", f"{run['started_at'][:16]} UTC  {state}, {counts}")])
    if not report.runs:
        say("Nothing is indexed yet. Start with: collection index ~/Music")


def print_library(report: Status) -> None:
    counts = ", ".join(f"{n:,} {state}" for state, n in report.tracks.items() if n or state == "ok")
    hours = f"{report.duration_s / 3600:,.1f} hours"
    grouped = f"{counted(report.clusters, 'cluster')}, {counted(report.works, 'work')}"
    reasons = [f"{row['files']:,}: {row['reason']}" for row in report.failure_reasons]
    if len(reasons) > _REASONS_SHOWN:
        reasons[_REASONS_SHOWN:] = [f"and {counted(len(reasons) - _REASONS_SHOWN, 'other reason')}"]
    print_lines("Tracks", [f"{counts} ({hours})"])
    print_lines("Results", [f"{report.ranked:,} ranked, {grouped}"])
    print_lines("Upgrade", [_EARLIER_SCORES] * report.has_earlier_scores)
    print_lines("Failures", reasons)
    print_lines("Database", [report.database])
