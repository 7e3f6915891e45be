"""`collection analyse`."""

from pathlib import Path
from typing import Annotated

import typer

import collection
from collection.exchange.formats import as_json


def analyse(
    file: Annotated[Path, typer.Argument(readable=False)],
    vectors: Annotated[bool, typer.Option("--vectors", help="Print the vectors too.")] = False,
    vocals: Annotated[bool, typer.Option("--vocals", help="It is solo singing.")] = False,
) -> None:
    """Print one file's descriptors as JSON, with no database."""
    found = collection.analyse(file, vocals=vocals)
    tags = {"auto_tags": found.auto_tags}
    print(
        as_json({**found.summary, **tags, **found.features, **(found.vectors if vectors else {})})
    )
