"""`collection label`."""

from typing import Annotated

import typer

from collection.cli.options import Db, opened
from collection.cli.output import note


def label(
    cluster: Annotated[int, typer.Argument(metavar="ID")],
    name: Annotated[
        list[str], typer.Argument(help='An empty one, "", restores the automatic name.')
    ],
    db: Db = None,
) -> None:
    """Give a cluster your own name, which it keeps through rebuilds."""
    text = " ".join(name)
    with opened(db) as library:
        library.label(cluster, text)
    note(f'Cluster {cluster} is now "{text}".' if text else "It has its automatic name again.")
