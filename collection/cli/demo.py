"""`collection demo`."""

import os
from pathlib import Path
from typing import Annotated

import typer

import collection
from collection.cli.index import index
from collection.cli.options import Workers
from collection.cli.output import note


def demo(
    folder: Annotated[
        Path | None, typer.Argument(help="Where the music goes. Default: your data folder.")
    ] = None,
    db: Annotated[
        str | None,
        typer.Option(metavar="PATH_OR_URL", help="Default: COLLECTION_DB, else demo.db there."),
    ] = None,
    workers: Workers = None,
) -> None:
    """Synthesise a small, varied library and index it."""
    from platformdirs import user_data_path

    folder = folder or user_data_path("collection", appauthor=False) / "demo"
    note(f"Synthesising music in {folder}")
    collection.make_demo(folder)
    # Never the default database, which holds the user's real library.
    index([folder], db or os.environ.get("COLLECTION_DB") or str(folder / "demo.db"), workers)
