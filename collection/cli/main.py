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
    backup,
    cluster,
    clusters,
    compare,
    copies,
    demo,
    exclude,
    export,
    failures,
    forget,
    index,
    label,
    playlist,
    push,
    ratings,
    serve,
    show,
    similar,
    sql,
    status,
    top,
    works,
)
from collection.cli.delivery import delivered
from collection.cli.options import example
from collection.cli.output import note
from collection.errors import CollectionError

app = typer.Typer(
    name="collection",
    epilog=example("index ~/Music"),
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,  # They would print local variables, passwords among them.
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command, arguments in (
    (index.index, "~/Music --stop-after 8h"),
    (status.status, "--format json"),
    (failures.failures, "--format csv"),
    (top.top, '--played --where "year >= 1990"'),
    (show.show, '"so what"'),
    (similar.similar, "12 --by timbre=2,rhythm --format m3u"),
    (playlist.playlist, '"so what" --minutes 60 --order smooth --save Evening'),
    (export.export, "~/Music/Playlists"),
    (push.push, "http://localhost:4533 --user me"),
    (clusters.clusters, "12"),
    (cluster.cluster, "--name dance --within 12 --by rhythm"),
    (label.label, '12 "Sunday morning"'),
    (works.works, "1 --plot timing.png"),
    (compare.compare, "gould.flac hewitt.flac --plot timing.png"),
    (copies.copies, "--format csv"),
    (exclude.exclude, "~/Music/Audiobooks"),
    (forget.forget, "/mnt/old-drive"),
    (backup.backup, "~/Backups/library.db"),
    (sql.sql, '"SELECT title, ability FROM top_tracks LIMIT 10"'),
    (serve.serve, "--port 8000"),
    (analyse.analyse, "take.flac --vectors"),
    (demo.demo, "~/demo-music"),
):
    prints = "form" in command.__annotations__ or command is analyse.analyse
    register = app.command(epilog=example(f"{command.__name__} {arguments}"))
    register(delivered(command) if prints else command)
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
    """Index music into SQL: how it sounds, how well it is played, what belongs together."""


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Cron's locale is often plain ASCII, and Windows would double the line ends of CSV.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="")
    # OpenBLAS's threads would spin for a tenth of a second after each use. This is 2**20 cycles.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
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
