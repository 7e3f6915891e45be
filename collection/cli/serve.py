"""`collection serve`."""

import os
import sys
import threading
from contextlib import suppress
from typing import Annotated

import typer

from collection.cli.login import subsonic_login
from collection.cli.options import Db, SubsonicUser, option
from collection.cli.output import note

_OPEN = typer.Option("--open/--no-open", help="Open a browser, when run from a terminal.")


def serve(
    db: Db = None,
    host: str = option(None, "Any other address needs a token.", "127.0.0.1"),
    port: int = option(None, "0 takes any free one.", 8765, min=0, max=65535),
    token: str | None = option(None, "What visitors must give.", envvar="COLLECTION_TOKEN"),
    allow_host: list[str] | None = option("NAME", "Another name that it goes by."),
    subsonic: str | None = option("URL", "Also answer this server's instant mixes."),
    user: SubsonicUser = None,
    is_opened: Annotated[bool, _OPEN] = True,
) -> None:
    """Browse the library in a web page.

    The password for --subsonic comes from COLLECTION_SUBSONIC_PASSWORD, or is asked for.
    """
    from collection.exchange.subsonic import Subsonic
    from collection.web import app

    server = None if subsonic is None else Subsonic(subsonic, *subsonic_login(user))

    def on_ready(address: str) -> None:
        note(f"Serving at {address}{'?token=YOUR_TOKEN' if token else ''} (Ctrl-C stops it)")
        if is_opened and not token and sys.stdout.isatty():
            _open(address)

    with suppress(KeyboardInterrupt):
        app.serve(db, host, port, token, allow_host or [], server, on_ready)


def _open(address: str) -> None:
    import webbrowser

    # With no desktop, a text browser would take over the terminal.
    if sys.platform != "linux" or os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
