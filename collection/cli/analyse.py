"""`collection analyse`."""

from pathlib import Path

import collection
from collection.cli.options import argument, flag
from collection.cli.output import Output
from collection.exchange.formats import as_json


def analyse(
    output: Output,
    file: Path = argument(None),
    vectors: bool = flag("--vectors", "Print the vectors too."),
    vocals: bool = flag("--vocals", "It is solo singing."),
) -> None:
    """Print one file's descriptors as JSON, with no database."""
    analysis = collection.analyse(file, vocals=vocals)
    values = {**analysis.summary, "auto_tags": analysis.auto_tags, **analysis.features}
    print(as_json({**values, **analysis.vectors} if vectors else values))
