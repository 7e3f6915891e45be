"""`collection audit`."""

import typer

from collection.cli.options import Checks, Cluster, Format, Limit, Opened, Tags, Where, flag
from collection.cli.output import Listing, note, print_table, say, title_of
from collection.results import Audit
from collection.table import Table
from collection.text import counted

SHOWN, SHOWN_ALBUMS = 30, 15


def audit(
    library: Opened,
    output: Listing,
    delivery: bool = flag("--delivery", "Add what only a distributor minds."),
    checks: Checks = None,
    strict: bool = flag("--strict", "Exit with 1 if there is an error."),
    cluster: Cluster = None,
    where: Where = None,
    tags: Tags = None,
    limit: Limit = None,
) -> None:
    """List what is wrong with the files: a lossy source, damage, a reversed channel.

    A table shows the first 30 findings and a summary of them all. Other formats hold every one.
    """
    is_table = output.form is Format.TABLE
    limit = SHOWN if is_table and limit is None else limit
    found = library.audit(
        checks=checks, delivery=delivery, cluster=cluster, where=where, tags=tags, limit=limit
    )
    if not is_table:
        output.print(library, _each_track_once(found) if output.form is Format.M3U else found)
    elif found.by_finding:
        _print_report(found)
    errors, warnings = (
        sum(row["count"] for row in found.by_finding if row["severity"] == severity)
        for severity in ("error", "warning")
    )
    (say if is_table else note)(f"{counted(errors, 'error')} and {counted(warnings, 'warning')}.")
    if not (delivery or checks):
        note("For what a distributor would mind too: --delivery")
    if found.unmeasured:
        note(f"Not measured yet: {counted(found.unmeasured, 'track')}. Run: collection index")
    elif not found.tracks:
        note("No track fits." if cluster or where or tags else "Nothing is indexed yet.")
    if strict and (errors or found.unmeasured or not found.tracks):  # A pass must mean a check.
        raise typer.Exit(1)


def _each_track_once(found: Audit) -> Table:
    return Table(found.columns, tuple({row[0]: row for row in found.rows}.values()))


def _print_report(found: Audit) -> None:
    for row in found:
        names = " - ".join(filter(None, (row["artist"], title_of(row))))
        say(f"{row['severity']:<9}{row['finding']:<15}[{row['track_id']}] {names}")
        say(f"{'':<9}{row['detail']}")
    if (left := sum(found.by_finding.column("count")) - len(found)) > 0:
        say(f"... and {left:,} more. To list them all: --format csv")
    for table in (found.by_finding, found.by_album[:SHOWN_ALBUMS]):
        if table:
            say()
            print_table(table, table.columns)
    if len(found.by_album) > SHOWN_ALBUMS:
        say(f"... and {counted(len(found.by_album) - SHOWN_ALBUMS, 'more album')}.")
    say()
