"""Prints results. Users' text is always printed as text: never as markup or control codes."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from collection.cli.options import Format
from collection.exchange.formats import as_csv, as_json
from collection.paths import short_name
from collection.table import Table
from collection.text import clock, one_line

if TYPE_CHECKING:
    from collection import Library

_SCORES = (
    "ability",
    "timing",
    "intonation",
    "singing",
    "percentile",
    "individuality",
    "technique",
    "dynamics",
)
_HEADINGS = {"ability_confidence": "confidence", "ability_rank": "rank", "track_id": "id"}
_HEADINGS |= {"duration_s": "length", "tempo_bpm": "BPM", "camelot_key": "key", "position": "#"}


@dataclass(frozen=True)
class Delivery:
    """What the options that all listings share ask for."""

    relative_to: str | None = None
    path_map: Mapping[str, str] | None = None
    is_smoothed: bool = False


delivery: ContextVar[Delivery | None] = ContextVar("delivery", default=None)


def say(text: str = "") -> None:
    """Print a result on standard output."""
    print(one_line(text))


def note(text: str) -> None:
    """Print progress or a warning on standard error."""
    print(*map(one_line, text.split("\n")), sep="\n", file=sys.stderr, flush=True)


def print_listing(
    library: "Library",
    table: Table,
    form: Format,
    *,
    columns: Sequence[str] | None = None,
    if_empty: str = "",
) -> None:
    """Print a listing. A table shows only `columns`, and the other formats hold them all."""
    asked = delivery.get() or Delivery()
    table = library.smooth(table) if asked.is_smoothed else table
    if form is Format.CSV:
        sys.stdout.write(as_csv(table))
    elif form is Format.JSON:
        print(as_json(table))
    elif form is Format.M3U:
        sys.stdout.write(
            library.playlist(table, relative_to=asked.relative_to, path_map=asked.path_map)
        )
    elif table or not if_empty:
        print_table(table, columns)
    if not table and if_empty:
        note(if_empty)


def print_table(table: Table, columns: Sequence[str] | None = None) -> None:
    from rich.cells import cell_len, set_cell_size

    if columns is None:
        headings = [one_line(name) for name in table.columns]
        values = table.rows
        cells = [[shown(value) for value in row] for row in values]
    else:
        headings = [_HEADINGS.get(name, name).replace("_", " ") for name in columns]
        values = tuple(tuple(_value(row, name) for name in columns) for row in table)
        cells = [list(map(shown, row, columns)) for row in values]
    places = range(len(headings))
    is_number = [any(isinstance(row[i], int | float) for row in values) for i in places]
    widths = [max(cell_len(row[i]) for row in (headings, *cells)) for i in places]
    if sys.stdout.isatty() and columns is not None:
        _narrow(widths, is_number, os.get_terminal_size().columns or 80)
    for row in (headings, ["-" * width for width in widths], *cells):
        line = []
        for cell, width, right in zip(row, widths, is_number, strict=True):
            text = cell if cell_len(cell) <= width else set_cell_size(cell, width - 1) + "…"
            line.append(text.rjust(width) if right else set_cell_size(text, width))
        print("  ".join(line).rstrip())


def print_fields(fields: Iterable[tuple[str, str | None]]) -> None:
    """Labelled lines. Those with nothing to say are left out."""
    for label, text in fields:
        if text:
            say(f"{label:<13}{text}")


def shown(value: Any, column: str = "") -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if column.endswith("_s"):
            return clock(value)
        if column.endswith("_p") or column == "p_value":
            return f"{value:.2g}"
        if column.endswith((*_SCORES, "_bpm")):
            return f"{value:.1f}"
        return f"{value:.2f}" if column else f"{value:.6g}"
    return one_line(value.hex() if isinstance(value, bytes) else str(value))


def title_of(track: Any) -> str:
    return str(track["title"] or short_name(track["path"]))


def _value(row: dict[str, Any], name: str) -> Any:
    return title_of(row) if name == "title" and "path" in row else row[name]


def _narrow(widths: list[int], is_number: Sequence[bool], available: int) -> None:
    texts = [i for i, number in enumerate(is_number) if not number]
    while texts and sum(widths) + 2 * (len(widths) - 1) > available:
        widest = max(texts, key=widths.__getitem__)
        if widths[widest] <= 8:
            return
        widths[widest] -= 1
