"""`collection serve`."""

import os
import sys
import threading
from contextlib import suppress
from typing import Annotated

import typer

from collection.cli.options import Db
from collection.cli.output import note


def serve(
    db: Db = None,
    host: Annotated[str, typer.Option(help="Any other address needs a token.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8765,
    token: Annotated[
        str | None, typer.Option(envvar="COLLECTION_TOKEN", help="What visitors must give.")
    ] = None,
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Another name that it goes by.")
    ] = None,
    is_opened: Annotated[
        bool, typer.Option("--open/--no-open", help="Open a browser, when run from a terminal.")
    ] = True,
) -> None:
    """Browse the library in a web page."""
    from collection.web import app

    def on_ready(address: str) -> None:
        note(f"Serving at {address}{'?token=YOUR_TOKEN' if token else ''} (Ctrl-C stops it)")
        if is_opened and not token and sys.stdout.isatty():
            _open(address)

    with suppress(KeyboardInterrupt):
        app.serve(db, host, port, token, allow_host or [], on_ready)


def _open(address: str) -> None:
    import webbrowser

    # With no desktop, a text browser would take over the terminal.
    if sys.platform != "linux" or os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
