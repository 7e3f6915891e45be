"""`collection exclude`."""

import os
from typing import Annotated

import typer

from collection.cli.options import As, Db, Format, Tags, Where, opened
from collection.cli.output import note, print_listing
from collection.paths import absolute, readable
from collection.text import counted


def exclude(
    what: Annotated[
        list[str] | None, typer.Argument(metavar="[TRACK_OR_FOLDER]", show_default=False)
    ] = None,
    db: Db = None,
    where: Where = None,
    tags: Tags = None,
    undo: Annotated[bool, typer.Option("--undo", help="Let them back in.")] = False,
    form: As = Format.TABLE,
) -> None:
    """Keep tracks out of rankings, neighbours and clusters. Alone, list the exclusions."""
    has_condition = where is not None or bool(tags)
    if (what and has_condition) or (undo and not what and not has_condition):
        raise typer.BadParameter("Give a track, a folder, or --where and --tag: one of them.")
    with opened(db) as library:
        rules, name = library.exclusions(), " ".join(what or [])
        if has_condition:
            library.exclude(where=where, tags=tags, undo=undo)
        elif not what:
            print_listing(library, rules, form, if_empty="Nothing is excluded.")
            return
        elif os.path.isdir(absolute(name)) or ("folder", readable(absolute(name))) in rules.rows:
            library.exclude(folder=name, undo=undo)
        else:
            library.exclude(name, undo=undo)
        count = library.query("SELECT count(*) FROM tracks WHERE is_excluded").rows[0][0]
        unaligned = library.query(
            "SELECT 1 FROM work_tracks WHERE is_reference AND aligned_share IS NULL"
        )
    note(f"Excluded in all: {counted(count, 'track')}.")
    if unaligned:
        note(f"To align {counted(len(unaligned), 'work')} again: collection index")
