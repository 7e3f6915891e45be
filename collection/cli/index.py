"""`collection index`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

import collection
from collection.cli.interrupts import catching_interrupts
from collection.cli.options import Db, PathMap, Workers, argument, flag, option, path_pairs, seconds
from collection.cli.output import print_fields, print_lines, say
from collection.cli.progress import showing_progress
from collection.cli.status import print_library
from collection.library.arguments import fields_in
from collection.pipeline.request import IndexRequest
from collection.results import IndexSummary, Status
from collection.text import clock, counted

_ENDINGS = {
    "done": "Done in {}.",
    "stopped": "Stopped after {}, as asked. Run index again to carry on.",
    "interrupted": "Interrupted after {}. What was analysed is saved: run index again to carry on.",
    "dry run": "A dry run of {}: nothing was changed.",
}
_VOCALS = typer.Option("--vocals/--no-vocals", help="These folders are solo singing. Remembered.")


def index(
    folders: list[str] | None = argument("[FOLDER]...", "Default: the known folders.", None),
    db: Db = None,
    workers: Workers = None,
    vocals: Annotated[bool | None, _VOCALS] = None,
    stop_after: float | None = option(
        "TIME", "Stop analysing after, say, 8h or 90m.", parser=seconds
    ),
    file_timeout: float | None = option(
        "TIME", "Give up on a file after this long.", parser=seconds
    ),
    retry_failed: bool = flag("--retry-failed", "Try files that failed before again."),
    dry_run: bool = flag("--dry-run", "Count what would be done, and change nothing."),
    scheduler: str | None = option("ADDRESS", "Use this Dask cluster's workers."),
    path_map: PathMap = None,
    tls_ca_file: Path | None = option(None, "For a tls:// scheduler."),
    tls_cert: Path | None = option(None, "This machine's certificate."),
    tls_key: Path | None = option(None, "Its key, if in another file."),
) -> None:
    """Analyse, rank and cluster the music in folders.

    A second run analyses only what changed. Stop it whenever you like: it carries on next time.
    """
    if vocals is not None and not folders:
        raise typer.BadParameter("Name the folders that it applies to.", param_hint="--vocals")
    tls = (tls_ca_file, tls_cert, tls_key or tls_cert) if tls_ca_file and tls_cert else None
    if (tls_ca_file or tls_cert or tls_key) and not tls:
        raise typer.BadParameter("TLS needs both --tls-ca-file and --tls-cert.")
    options = fields_in(locals(), IndexRequest) | {"path_map": path_pairs(path_map)}
    options |= {"stop_after_s": stop_after, "file_timeout_s": file_timeout}
    run_index(db, *options.pop("folders", ()), **options)


def run_index(db: str | None, *folders: str, **options: Any) -> None:
    with collection.Library(db) as library:
        with catching_interrupts() as should_stop, showing_progress() as on_progress:
            options |= {"on_progress": on_progress, "should_stop": should_stop}
            summary = library.index(*folders, **options)
        _print_summary(summary, library.status(), is_db_named=db is not None)
    if summary.outcome == "interrupted":
        raise typer.Exit(1)


def _print_summary(summary: IndexSummary, status: Status, *, is_db_named: bool) -> None:
    say(_ENDINGS[summary.outcome].format(clock(summary.elapsed_s)))
    kinds = ("new", "changed", "moved", "missing")
    news = ", ".join(f"{n:,} {kind}" for kind in kinds if (n := getattr(summary, kind)))
    print_fields([("Files", f"{summary.found:,} found: {news or 'no changes'}")])
    print_fields(("Skipped", folder) for folder in summary.skipped)
    if summary.outcome == "dry run":
        print_fields([("To analyse", counted(summary.pending, "track"))])
        return
    print_fields([("This run", f"{summary.analysed:,} analysed, {summary.failed:,} failed")])
    print_library(status)
    db = f" --db {shlex.quote(status.database)}" if is_db_named else ""
    is_worth = {
        "index": summary.outcome != "done",
        "top": status.ranked,
        "clusters": status.clusters,
        "failures": status.failure_reasons,
    }
    print_lines("Next", (f"collection {command}{db}" for command in is_worth if is_worth[command]))
