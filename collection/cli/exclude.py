"""`collection exclude`."""

import os

import typer

from collection.cli.options import Opened, Tags, Where, argument, flag
from collection.cli.output import Listing, note
from collection.paths import absolute, readable
from collection.text import counted


def exclude(
    library: Opened,
    output: Listing,
    what: list[str] | None = argument("[TRACK_OR_FOLDER]", default=None),
    where: Where = None,
    tags: Tags = None,
    undo: bool = flag("--undo", "Let them back in."),
) -> None:
    """Keep tracks out of rankings, neighbours and clusters. Alone, list the exclusions."""
    has_condition = where is not None or bool(tags)
    if (what and has_condition) or (undo and not what and not has_condition):
        raise typer.BadParameter("Give a track, a folder, or --where and --tag: one of them.")
    rules, name = library.exclusions(), " ".join(what or [])
    if has_condition:
        library.exclude(where=where, tags=tags, undo=undo)
    elif not what:
        output.print(library, rules, if_empty="Nothing is excluded.")
        return
    elif os.path.isdir(absolute(name)) or ("folder", readable(absolute(name))) in rules.rows:
        library.exclude(folder=name, undo=undo)
    else:
        library.exclude(name, undo=undo)
    count = library.query("SELECT count(*) FROM tracks WHERE is_excluded").rows[0][0]
    note(f"Excluded in all: {counted(count, 'track')}.")
    if due := library.query(
        "SELECT 1 FROM work_tracks WHERE is_reference AND aligned_share IS NULL"
    ):
        note(f"To align {counted(len(due), 'work')} again: collection index")
