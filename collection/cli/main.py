"""The `collection` command, and its one error boundary."""

import atexit
import gc
import io
import logging
import os
import sys
from typing import Annotated

import typer

import collection
from collection.cli import (
    analyse,
    cluster,
    clusters,
    compare,
    demo,
    exclude,
    failures,
    forget,
    index,
    label,
    ratings,
    serve,
    show,
    similar,
    sql,
    status,
    top,
    works,
)
from collection.cli.output import note
from collection.errors import CollectionError

app = typer.Typer(
    name="collection",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,  # They would print local variables, passwords among them.
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    index.index,
    status.status,
    failures.failures,
    top.top,
    show.show,
    similar.similar,
    clusters.clusters,
    cluster.cluster,
    label.label,
    works.works,
    compare.compare,
    exclude.exclude,
    forget.forget,
    sql.sql,
    serve.serve,
    analyse.analyse,
    demo.demo,
):
    app.command()(command)
app.add_typer(ratings.app)


def _print_version(is_wanted: bool) -> None:
    if is_wanted:
        print(f"collection {collection.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Index a music library into SQL: how it sounds, how well it is played, what belongs together.

    Start with: collection index ~/Music
    """


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # Cron's locale is often plain ASCII.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    gc.set_threshold(100_000)  # Importing makes many objects and no garbage.
    atexit.register(gc.freeze)  # Else Python spends a tenth of a second looking for it on exit.
    logging.getLogger("collection").handlers = [_Warnings()]
    try:
        app(prog_name="collection")
    except CollectionError as error:
        note(str(error))
        sys.exit(1)
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
