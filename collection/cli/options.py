"""The options that several commands share."""

import os
import re
from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, TypeVar

import typer

import collection
from collection.errors import CollectionError
from collection.features.learned.vocabulary import known_tag
from collection.grouping.facets import parse_weights

T = TypeVar("T")

_UNIT_S = {"s": 1, "m": 60, "h": 3600, "d": 86400}
_AMOUNT = r"(\d+(?:\.\d+)?)\s*([smhd])[a-z]*\s*"


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    M3U = "m3u"


class ReportFormat(StrEnum):
    TABLE = "table"
    JSON = "json"


Db = Annotated[
    str | None,
    typer.Option(
        "--db",
        metavar="PATH_OR_URL",
        help="A SQLite file or postgresql:// URL. Default: COLLECTION_DB, else your data folder.",
    ),
]
As = Annotated[Format, typer.Option("--format", help="How to print the listing.")]
ReportAs = Annotated[ReportFormat, typer.Option("--format", help="How to print the report.")]
Limit = Annotated[
    int | None,
    typer.Option("--limit", min=0, max=2**31, metavar="N", help="The most rows to list."),
]
Where = Annotated[
    str | None,
    typer.Option("--where", metavar="SQL", help='A condition on `tracks`, like "year >= 1990".'),
]
Tags = Annotated[
    list[str] | None,
    typer.Option(
        "--tag",
        metavar="TAG",
        parser=lambda text: _usage_checked(known_tag, text, "--tag"),
        help="A style, instrument, voice or mood, like jazz or calm. Several must all fit.",
    ),
]
PathMap = Annotated[
    list[str] | None,
    typer.Option("--path-map", metavar="LOCAL=REMOTE", help="Where the other side sees a folder."),
]
RelativeTo = Annotated[
    str | None, typer.Option("--relative-to", metavar="FOLDER", help="Write M3U paths from here.")
]
Length = Annotated[
    int, typer.Option("--limit", min=0, max=2**31, metavar="N", help="The length of each ranking.")
]
Depth = Annotated[
    int | None,
    typer.Option("--depth", min=0, metavar="N", help="Levels of clusters. Default: all."),
]
TrackWords = Annotated[
    list[str], typer.Argument(metavar="TRACK", help="An id, a path, or words from the tags.")
]
Workers = Annotated[
    int | None, typer.Option("--workers", min=1, metavar="N", help="Default: one for each core.")
]


def opened(db: str | None) -> "collection.Library":
    """Open a library for a command that only uses one. A mistyped name must not make a new one."""
    return collection.Library(db, create=db is None and not os.environ.get("COLLECTION_DB"))


def example(arguments: str) -> str:
    """Make the last lines of a command's help. The backspace keeps them from being wrapped."""
    return f"\b\nExample:\n  collection {arguments}"


def seconds(duration: str) -> float:
    """Read a length of time like 8h, 1h30m or 45s."""
    text = duration.strip().lower()
    if not re.fullmatch(f"(?:{_AMOUNT})+", text):
        raise typer.BadParameter(f"{duration!r} is not a length of time like 8h, 1h30m or 45s.")
    return sum(float(amount) * _UNIT_S[unit] for amount, unit in re.findall(_AMOUNT, text))


def path_pairs(path_map: list[str] | None) -> dict[str, str]:
    """Read the values of --path-map."""
    pairs = [entry.partition("=") for entry in path_map or []]
    if not all(local and remote for local, _, remote in pairs):
        raise typer.BadParameter("Its form is LOCAL=REMOTE.", param_hint="--path-map")
    return {local: remote for local, _, remote in pairs}


def facet_weights(by: list[str] | None) -> dict[str, float] | None:
    """Read the values of --by."""
    return _usage_checked(parse_weights, ",".join(by), "--by") if by else None


def _usage_checked(parse: Callable[[str], T], text: str, option: str) -> T:
    try:
        return parse(text)
    except CollectionError as error:
        raise typer.BadParameter(str(error), param_hint=option) from None
