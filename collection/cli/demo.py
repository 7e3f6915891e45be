"""`collection demo`."""

import os
from typing import Annotated

import typer

import collection
from collection.cli.index import index
from collection.cli.options import Workers
from collection.cli.output import note
from collection.paths import absolute


def demo(
    folder: Annotated[
        str | None, typer.Argument(help="Where the music goes. Default: your data folder.")
    ] = None,
    db: Annotated[
        str | None,
        typer.Option(metavar="PATH_OR_URL", help="Default: COLLECTION_DB, else demo.db there."),
    ] = None,
    workers: Workers = None,
) -> None:
    """Synthesise a small, varied library and index it."""
    from platformdirs import user_data_path

    folder = absolute(
        user_data_path("collection", appauthor=False) / "demo" if folder is None else folder
    )
    note(f"Synthesising music in {folder}")
    collection.make_demo(folder)
    # Never the default database, which holds the user's real library.
    index(
        [folder], db or os.environ.get("COLLECTION_DB") or os.path.join(folder, "demo.db"), workers
    )
