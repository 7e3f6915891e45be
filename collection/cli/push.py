"""`collection push`."""

import getpass
import os
import sys
from typing import Annotated

import typer

from collection.cli.export import outcomes
from collection.cli.options import Db, Depth, Length, opened
from collection.cli.output import say
from collection.errors import CollectionError


def push(
    url: Annotated[str, typer.Argument(metavar="URL", help="A Subsonic server, like Navidrome.")],
    user: Annotated[
        str,
        typer.Option(envvar="COLLECTION_SUBSONIC_USER", metavar="NAME", help="Your name there."),
    ],
    db: Db = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Change nothing.")] = False,
    limit: Length = 100,
    depth: Depth = None,
) -> None:
    """Keep the rankings, clusters and saved playlists current on a music server.

    The password comes from COLLECTION_SUBSONIC_PASSWORD, or is asked for.
    """
    with opened(db) as library:
        found = library.push(
            url, user=user, password=_password(), dry_run=dry_run, limit=limit, depth=depth
        )
    say(f"Playlists{', in a dry run' * dry_run}: {outcomes(found.playlists)}.")
    for track in found.unmatched:
        say(f"Not found on the server: [{track['track_id']}] {track['path']}")


def _password() -> str:
    if (given := os.environ.get("COLLECTION_SUBSONIC_PASSWORD")) is not None:
        return given
    if not sys.stdin.isatty():
        raise CollectionError("Set COLLECTION_SUBSONIC_PASSWORD, or run this in a terminal.")
    return getpass.getpass()
