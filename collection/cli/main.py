"""The `collection` command, and its one error boundary."""

import atexit
import gc
import io
import logging
import os
import platform
import sys
from glob import glob
from importlib import import_module
from typing import Annotated

import typer

import collection
from collection.cli import history, ratings
from collection.cli.binding import alone, bound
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
# Each command is the function of its name in the module of its name. Its help ends with these.
_EXAMPLES = {
    "index": "~/Music --stop-after 8h",
    "status": "--format json",
    "failures": "--format csv",
    "top": '--played --where "year >= 1990"',
    "show": '"so what"',
    "similar": "12 --by timbre=2,rhythm --format m3u",
    "find": '"rainy Sunday piano, no vocals"',
    "playlist": '"so what" --minutes 60 --order smooth --save Evening',
    "export": "~/Music/Playlists",
    "push": "http://localhost:4533 --user me",
    "clusters": "12",
    "cluster": "--name dance --within 12 --by rhythm",
    "label": '12 "Sunday morning"',
    "works": "1 --plot timing.png",
    "compare": "gould.flac hewitt.flac --plot timing.png",
    "copies": "--format csv",
    "audit": '--delivery --strict --where "year = 2026"',
    "credits": '--separator x --whole "Earth, Wind & Fire"',
    "exclude": "~/Music/Audiobooks",
    "forget": "/mnt/old-drive",
    "backup": "~/Backups/library.db",
    "sql": '"SELECT title, ability FROM top_tracks LIMIT 10"',
    "serve": "--port 8000",
    "analyse": "take.flac --vectors",
    "demo": "~/demo-music",
}
for name, arguments in _EXAMPLES.items():
    command = getattr(import_module(f"collection.cli.{name}"), name)
    app.command(epilog=example(f"{name} {arguments}"))(bound(command))

_RATINGS = "Load listeners' ratings, test the scores on them, and fit the scores to them."
_ratings = typer.Typer(epilog=example("ratings import ratings.csv"), no_args_is_help=True)
app.add_typer(_ratings, name="ratings", help=_RATINGS)
for words, command in (
    ("import ratings.csv", ratings.load),
    ("evaluate --plot ratings.png", ratings.evaluate),
    ("calibrate", ratings.calibrate),
):
    _ratings.command(words.split()[0], epilog=example(f"ratings {words}"))(bound(command))

_history = typer.Typer(epilog=example("history import listenbrainz.zip"))
app.add_typer(_history, name="history")
_history.callback(invoke_without_command=True)(alone(bound(history.history)))
for words, command in (("import scrobbles.csv", history.load), ("clear", history.clear)):
    _history.command(words.split()[0], epilog=example(f"history {words}"))(bound(command))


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


def _arguments() -> list[str]:
    """Expand wildcards on Windows, whose shells do not. Typer would expand $ and % in names too."""
    if platform.system() != "Windows":
        return sys.argv[1:]
    paths = {word: sorted(glob(word)) for word in sys.argv[1:] if "*" in word or "?" in word}
    return [path for word in sys.argv[1:] for path in paths.get(word) or [word]]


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
        app(_arguments(), prog_name="collection", windows_expand_args=False)
    except CollectionError as error:
        note(str(error))
        sys.exit(1)
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
