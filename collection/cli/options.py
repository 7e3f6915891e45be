"""The options that several commands share."""

import re
from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any, TypeAlias, TypeVar

import typer

import collection
from collection.errors import CollectionError
from collection.features.learned.vocabulary import known_tag
from collection.grouping.facets import parse_weights
from collection.library.audit.request import FINDINGS, known_finding

T = TypeVar("T")

_UNIT_S = {"s": 1, "m": 60, "h": 3600, "d": 86400}
_AMOUNT = r"(\d+(?:\.\d+)?)\s*([smhd])[a-z]*\s*"


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    M3U = "m3u"
    M3U8 = "m3u8"


class ReportFormat(StrEnum):
    TABLE = "table"
    JSON = "json"


def _shared(name: str, metavar: str | None, text: str, **settings: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, **settings)


def _tag(text: str, option: str = "--tag") -> str:
    return _usage_checked(known_tag, text, option)


def _check(text: str) -> str:
    return _usage_checked(known_finding, text, "--check")


def _track_seconds(length: str) -> float:
    """Read a track's length, which may also be like 3:30, or a bare number of seconds."""
    if not re.fullmatch(r"(\d{1,6}:){0,2}\d{1,9}(\.\d+)?", length.strip()):
        return seconds(length)
    return sum(float(part) * 60.0**place for place, part in enumerate(length.split(":")[::-1]))


def _track_length(name: str, which: str) -> Any:
    text = f"Leave out {which} tracks: 8m, 7:30, or 450 for seconds."
    return _shared(name, "TIME", text, parser=_track_seconds)


_DB = "A SQLite file or postgresql:// URL. Default: COLLECTION_DB, else your data folder."
_TAG = "A style, instrument, voice or mood, like jazz or calm. Several must all fit."
_WHERE = 'A condition on `tracks`, like "year >= 1990".'
_PATH_MAP = "Where the other side sees a folder."

Opened: TypeAlias = "collection.Library"  # As text, since --help must not wait for it to load.
Db = Annotated[str | None, _shared("--db", "PATH_OR_URL", _DB)]
As = Annotated[Format, _shared("--format", None, "How to print the listing.")]
ReportAs = Annotated[ReportFormat, _shared("--format", None, "How to print the report.")]
OutputFile = Annotated[str | None, _shared("--output", "FILE", "Write to this file, in UTF-8.")]
Limit = Annotated[int | None, _shared("--limit", "N", "The most rows to list.", min=0, max=2**31)]
Where = Annotated[str | None, _shared("--where", "SQL", _WHERE)]
Tags = Annotated[list[str] | None, _shared("--tag", "TAG", _TAG, parser=_tag)]
Without = Annotated[
    list[str] | None,
    _shared("--without", "TAG", "Leave out this tag.", parser=lambda text: _tag(text, "--without")),
]
_CHECK = f"Only this finding: {', '.join(FINDINGS)}. May be repeated."
Checks = Annotated[list[str] | None, _shared("--check", "NAME", _CHECK, parser=_check)]
Shortest = Annotated[float | None, _track_length("--shortest", "shorter")]
Longest = Annotated[float | None, _track_length("--longest", "longer")]
Played = Annotated[bool, _shared("--played", None, "Leave out sequenced music.")]
Cluster = Annotated[int | None, _shared("--cluster", "ID", "Only this cluster.")]
PathMap = Annotated[list[str] | None, _shared("--path-map", "LOCAL=REMOTE", _PATH_MAP)]
RelativeTo = Annotated[str | None, _shared("--relative-to", "FOLDER", "Write M3U paths from here.")]
PercentEncode = Annotated[bool, _shared("--percent-encode", None, "Write M3U paths for VLC.")]
Length = Annotated[int, _shared("--limit", "N", "The length of each ranking.", min=0, max=2**31)]
Depth = Annotated[int | None, _shared("--depth", "N", "Levels of clusters. Default: all.", min=0)]
Workers = Annotated[int | None, _shared("--workers", "N", "Default: one for each core.", min=1)]
SubsonicUser = Annotated[
    str | None,
    _shared("--user", "NAME", "Your name on the server.", envvar="COLLECTION_SUBSONIC_USER"),
]
TrackWords = Annotated[
    list[str], typer.Argument(metavar="TRACK", help="An id, a path, or words from the tags.")
]


def flag(name: str, text: str) -> Any:
    return typer.Option(False, name, help=text)


def option(metavar: str | None, text: str, default: object = None, **settings: Any) -> Any:
    """Declare an option that takes a value, and is named for its parameter."""
    return typer.Option(default, metavar=metavar, help=text, **settings)


def argument(metavar: str | None, text: str | None = None, default: object = ...) -> Any:
    """Declare an argument. If it is a path, the command says what is wrong with it."""
    return typer.Argument(default, metavar=metavar, help=text, readable=False)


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
