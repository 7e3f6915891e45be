"""`collection clusters`."""

from collection.cli.options import Format, Limit, Opened, argument, option
from collection.cli.output import Listing, print_fields, say, title_of
from collection.table import Table
from collection.text import counted

_COLUMNS = "ability_rank track_id title artist album ability is_core"


def clusters(
    library: Opened,
    output: Listing,
    cluster: int | None = argument("[ID]", "List this cluster's tracks.", None),
    tree: str = option("NAME", "Which tree to show.", "default"),
    limit: Limit = None,
) -> None:
    """Show the cluster tree, or one cluster's tracks."""
    if cluster is None:
        print_tree(library, library.clusters(tree)[:limit], output, "There are no clusters yet.")
        return
    tracks = library.cluster_tracks(cluster, limit=limit)
    if output.form is Format.TABLE:
        _introduce(library, cluster)
    output.print(library, tracks, _COLUMNS)


def _introduce(library: Opened, cluster: int) -> None:
    row = library.query(f"SELECT * FROM cluster_tree WHERE cluster_id = {cluster:d}")[0]
    typical = library.query(
        "SELECT t.title, t.path FROM cluster_tracks m JOIN tracks t ON t.track_id = m.track_id "
        f"WHERE m.cluster_id = {cluster:d} AND m.typical_rank <= 3 ORDER BY m.typical_rank"
    )
    say(f"[{cluster}] {row['name']} ({counted(row['track_count'], 'track')})")
    print_fields([("Stands out", row["traits"]), ("Typical", "; ".join(map(title_of, typical)))])
    say()


def print_tree(library: Opened, tree: Table, output: Listing, if_empty: str) -> None:
    if output.form is not Format.TABLE or not tree:
        output.print(library, tree, if_empty=if_empty)
        return
    last_child = {row["parent_id"]: row["cluster_id"] for row in tree}
    indents: dict[int | None, str] = {}
    for row in tree:
        branch = below = ""
        if (indent := indents.get(row["parent_id"])) is not None:
            is_last = last_child[row["parent_id"]] == row["cluster_id"]
            branch = indent + ("└─ " if is_last else "├─ ")
            below = indent + ("   " if is_last else "│  ")
        indents[row["cluster_id"]] = below
        say(f"{branch}[{row['cluster_id']}] {row['name']} ({counted(row['track_count'], 'track')})")
