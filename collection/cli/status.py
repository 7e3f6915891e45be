"""`collection status`."""

from collection.cli.options import Db, ReportAs, ReportFormat, opened
from collection.cli.output import print_fields, say
from collection.exchange.formats import as_json
from collection.results import Status
from collection.text import counted

_EARLIER_SCORES = (
    "The scores are an earlier release's, and new tracks wait unranked, until nine tracks in ten "
    "have been analysed again: collection index"
)
_REASONS_SHOWN = 6


def status(db: Db = None, form: ReportAs = ReportFormat.TABLE) -> None:
    """Show what is indexed, and the last runs."""
    with opened(db) as library:
        found = library.status()
    if form is ReportFormat.JSON:
        print(as_json(found))
        return
    print_fields(("" if i else "Folders", folder) for i, folder in enumerate(found.folders))
    print_library(found)
    for i, run in enumerate(found.runs):
        state = run["outcome"] or "interrupted"
        if i == 0 and (now := found.running):
            state = (
                f"running ({now.stage}{f': {now.done:,} of {now.total:,}' if now.total else ''})"
            )
        counts = f"{run['analysed']:,} analysed, {run['failed']:,} failed"
        print_fields([("" if i else "Runs", f"{run['started_at'][:16]} UTC  {state}, {counts}")])
    if not found.runs:
        say("Nothing is indexed yet. Start with: collection index ~/Music")


def print_library(found: Status) -> None:
    counts = ", ".join(f"{n:,} {state}" for state, n in found.tracks.items() if n or state == "ok")
    hours = f"{found.duration_s / 3600:,.1f} hours"
    grouped = f"{counted(found.clusters, 'cluster')}, {counted(found.works, 'work')}"
    reasons = [f"{row['files']:,}: {row['reason']}" for row in found.failure_reasons]
    if len(reasons) > _REASONS_SHOWN:
        reasons[_REASONS_SHOWN:] = [f"and {counted(len(reasons) - _REASONS_SHOWN, 'other reason')}"]
    print_fields(
        [
            ("Tracks", f"{counts} ({hours})"),
            ("Results", f"{found.ranked:,} ranked, {grouped}"),
            ("Upgrade", _EARLIER_SCORES * found.has_earlier_scores),
            *(("" if i else "Failures", reason) for i, reason in enumerate(reasons)),
            ("Database", found.database),
        ]
    )
