"""`collection clusters`."""

from typing import Annotated

import typer

import collection
from collection.cli.options import As, Db, Format, Limit, opened
from collection.cli.output import print_fields, print_listing, say, title_of
from collection.table import Table
from collection.text import counted

_COLUMNS = ("ability_rank", "track_id", "title", "artist", "album", "ability", "is_core")


def clusters(
    cluster: Annotated[
        int | None, typer.Argument(metavar="[ID]", help="List this cluster's tracks.")
    ] = None,
    db: Db = None,
    tree: Annotated[str, typer.Option(metavar="NAME", help="Which tree to show.")] = "default",
    form: As = Format.TABLE,
    limit: Limit = None,
) -> None:
    """Show the cluster tree, or one cluster's tracks."""
    with opened(db) as library:
        if cluster is not None:
            tracks = library.cluster_tracks(cluster, limit=limit)
            if form is Format.TABLE:
                _introduce(library, cluster)
            print_listing(library, tracks, form, columns=_COLUMNS)
            return
        found = library.clusters(tree)[:limit]
        if form is Format.TABLE and found:
            print_tree(found)
        else:
            print_listing(library, found, form, if_empty="There are no clusters yet.")


def _introduce(library: "collection.Library", cluster: int) -> None:
    row = library.query(f"SELECT * FROM cluster_tree WHERE cluster_id = {cluster:d}")[0]
    typical = library.query(
        "SELECT t.title, t.path FROM cluster_tracks m JOIN tracks t ON t.track_id = m.track_id "
        f"WHERE m.cluster_id = {cluster:d} AND m.typical_rank <= 3 ORDER BY m.typical_rank"
    )
    say(f"[{cluster}] {row['name']} ({counted(row['track_count'], 'track')})")
    print_fields([("Stands out", row["traits"]), ("Typical", "; ".join(map(title_of, typical)))])
    say()


def print_tree(tree: Table) -> None:
    last_child = {row["parent_id"]: row["cluster_id"] for row in tree}
    indents: dict[int | None, str] = {}
    for row in tree:
        is_last = last_child[row["parent_id"]] == row["cluster_id"]
        indent = indents.get(row["parent_id"])
        branch = "" if indent is None else indent + ("└─ " if is_last else "├─ ")
        indents[row["cluster_id"]] = (
            "" if indent is None else indent + ("   " if is_last else "│  ")
        )
        say(f"{branch}[{row['cluster_id']}] {row['name']} ({counted(row['track_count'], 'track')})")
