"""Finds the name and the password for a Subsonic server."""

import getpass
import os
import sys

import typer

from collection.errors import CollectionError


def subsonic_login(user: str | None) -> tuple[str, str]:
    """A password is never an argument, since other users of the machine can see those."""
    if not user:
        raise typer.BadParameter("A Subsonic server needs your name there.", param_hint="--user")
    if (password := os.environ.get("COLLECTION_SUBSONIC_PASSWORD")) is not None:
        return user, password
    if not sys.stdin.isatty():
        raise CollectionError("Set COLLECTION_SUBSONIC_PASSWORD, or run this in a terminal.")
    return user, getpass.getpass()
