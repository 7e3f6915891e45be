"""`collection export`."""

from collections import Counter
from typing import Annotated, Literal

import typer

from collection.cli.options import Db, Depth, Length, PathMap, RelativeTo, opened, path_pairs
from collection.cli.output import say
from collection.table import Table


def export(
    folder: Annotated[str, typer.Argument(metavar="FOLDER", help="Where to write the playlists.")],
    db: Db = None,
    kind: Annotated[
        Literal["m3u", "rekordbox"], typer.Option("--format", help="M3U files, or one XML file.")
    ] = "m3u",
    relative_to: RelativeTo = None,
    path_map: PathMap = None,
    limit: Length = 100,
    depth: Depth = None,
) -> None:
    """Write the rankings, clusters and saved playlists for your player."""
    pairs = path_pairs(path_map)
    with opened(db) as library:
        found = library.export(
            folder, format=kind, relative_to=relative_to, path_map=pairs, limit=limit, depth=depth
        )
    say(f"Files in {folder}: {outcomes(found)}.")


def outcomes(found: Table) -> str:
    counts = Counter(found.column("outcome"))
    return ", ".join(f"{count:,} {outcome}" for outcome, count in counts.items()) or "none"
