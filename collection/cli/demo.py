"""`collection demo`."""

import os

import collection
from collection.cli.index import run_index
from collection.cli.options import Workers, argument, option
from collection.cli.output import note
from collection.paths import absolute


def demo(
    folder: str | None = argument(None, "Where the music goes. Default: your data folder.", None),
    db: str | None = option("PATH_OR_URL", "Default: COLLECTION_DB, else demo.db there."),
    workers: Workers = None,
) -> None:
    """Synthesise a small, varied library and index it."""
    from platformdirs import user_data_path

    usual = user_data_path("collection", appauthor=False) / "demo"
    folder = absolute(usual if folder is None else folder)
    note(f"Synthesising music in {folder}")
    collection.make_demo(folder)
    # Never the default database, which holds the user's real library.
    db = db or os.environ.get("COLLECTION_DB") or os.path.join(folder, "demo.db")
    run_index(db, folder, workers=workers)
