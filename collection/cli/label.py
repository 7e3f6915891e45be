"""`collection label`."""

from collection.cli.options import Opened, argument
from collection.cli.output import note


def label(
    library: Opened,
    cluster: int = argument("ID"),
    name: list[str] = argument(None, 'An empty one, "", restores the automatic name.'),
) -> None:
    """Give a cluster your own name, which it keeps through rebuilds."""
    library.label(cluster, text := " ".join(name))
    note(f'Cluster {cluster} is now "{text}".' if text else "It has its automatic name again.")
