"""`collection index`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

import collection
from collection.cli.interrupts import catching_interrupts
from collection.cli.options import Db, PathMap, Workers, path_pairs, seconds
from collection.cli.output import print_fields, say
from collection.cli.progress import showing_progress
from collection.cli.status import print_library
from collection.results import IndexSummary, Status
from collection.text import clock, counted

_ENDINGS = {
    "done": "Done in {}.",
    "stopped": "Stopped after {}, as asked. Run index again to carry on.",
    "interrupted": "Interrupted after {}. What was analysed is saved: run index again to carry on.",
    "dry run": "A dry run of {}: nothing was changed.",
}


def index(
    folders: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FOLDER]...", help="Default: the known folders."),
    ] = None,
    db: Db = None,
    workers: Workers = None,
    vocals: Annotated[
        bool | None,
        typer.Option("--vocals/--no-vocals", help="These folders are solo singing. Remembered."),
    ] = None,
    stop_after: Annotated[
        float | None,
        typer.Option(parser=seconds, metavar="TIME", help="Stop analysing after, say, 8h or 90m."),
    ] = None,
    file_timeout: Annotated[
        float | None,
        typer.Option(parser=seconds, metavar="TIME", help="Give up on a file after this long."),
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Try files that failed before again.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Count what would be done, and change nothing.")
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster's workers.")
    ] = None,
    path_map: PathMap = None,
    tls_ca_file: Annotated[Path | None, typer.Option(help="For a tls:// scheduler.")] = None,
    tls_cert: Annotated[Path | None, typer.Option(help="This machine's certificate.")] = None,
    tls_key: Annotated[Path | None, typer.Option(help="Its key, if in another file.")] = None,
) -> None:
    """Analyse, rank and cluster the music in folders.

    A second run analyses only what changed. Stop it whenever you like: it carries on next time.
    """
    if vocals is not None and not folders:
        raise typer.BadParameter("Name the folders that it applies to.", param_hint="--vocals")
    tls = (tls_ca_file, tls_cert, tls_key or tls_cert) if tls_ca_file and tls_cert else None
    if (tls_ca_file or tls_cert or tls_key) and not tls:
        raise typer.BadParameter("TLS needs both --tls-ca-file and --tls-cert.")
    pairs = path_pairs(path_map)
    with collection.Library(db) as library:
        with catching_interrupts() as should_stop, showing_progress() as on_progress:
            summary = library.index(
                *folders or [],
                workers=workers,
                scheduler=scheduler,
                tls=tls,
                path_map=pairs,
                vocals=vocals,
                stop_after_s=stop_after,
                file_timeout_s=file_timeout,
                retry_failed=retry_failed,
                dry_run=dry_run,
                on_progress=on_progress,
                should_stop=should_stop,
            )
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
    next_steps = [command for command, reason in is_worth.items() if reason]
    print_fields(
        ("" if i else "Next", f"collection {command}{db}") for i, command in enumerate(next_steps)
    )
