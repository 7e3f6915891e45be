"""Prints results. Users' text is always printed as text: never as markup or control codes."""

import os
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import typer

from collection.cli.options import (
    As,
    Format,
    Opened,
    OutputFile,
    PathMap,
    PercentEncode,
    RelativeTo,
    ReportAs,
    ReportFormat,
    path_pairs,
)
from collection.exchange.formats import as_csv, as_json
from collection.exchange.m3u import is_m3u_name
from collection.paths import short_name
from collection.table import Table
from collection.text import clock, one_line

_SCORES = (
    *("ability", "timing", "intonation", "singing", "technique", "dynamics"),
    *("percentile", "individuality", "energy", "valence", "fit", "taste"),
)
_SMOOTH = "Make neighbours fit in sound, tempo and key."
_HEADINGS = {"ability_confidence": "confidence", "ability_rank": "rank", "track_id": "id"}
_HEADINGS |= {"duration_s": "length", "tempo_bpm": "BPM", "camelot_key": "key", "position": "#"}
_HEADINGS |= {"play_count": "plays"}


@dataclass(frozen=True)
class Output:
    """Where a command's results go. Each field is an option of the command."""

    # PowerShell re-encodes whatever is redirected with >.
    output_file: OutputFile = None


@dataclass(frozen=True)
class Report(Output):
    form: ReportAs = ReportFormat.TABLE


@dataclass(frozen=True)
class Listing(Output):
    form: As = Format.TABLE
    relative_to: RelativeTo = None
    path_map: PathMap = None
    percent_encode: PercentEncode = False
    order: Annotated[Literal["smooth"] | None, typer.Option(help=_SMOOTH)] = None

    def __post_init__(self) -> None:
        path_pairs(self.path_map)  # Wrong usage is refused before anything is changed.
        is_named_so = self.form is Format.TABLE and is_m3u_name(self.output_file or "")
        if self.form is Format.M3U8 or is_named_so:  # Every M3U is written in UTF-8.
            vars(self).update(form=Format.M3U)

    def print(
        self, library: Opened, table: Table, columns: str | None = None, if_empty: str = ""
    ) -> None:
        """A table shows only the named `columns`, and the other formats hold them all."""
        table, path_map = library.smooth(table) if self.order else table, path_pairs(self.path_map)
        if self.form is Format.CSV:
            sys.stdout.write(as_csv(table))
        elif self.form is Format.JSON:
            print(as_json(table))
        elif self.form is Format.M3U:
            text = library.playlist(
                table,
                relative_to=self.relative_to,
                path_map=path_map,
                percent_encode=self.percent_encode,
            )
            sys.stdout.write(text)
        elif table or not if_empty:
            print_table(table, None if columns is None else columns.split())
        if not table and if_empty:
            note(if_empty)


def say(text: str = "") -> None:
    """Print a result on standard output."""
    print(one_line(text))


def note(text: str) -> None:
    """Print progress or a warning on standard error."""
    print(*map(one_line, text.split("\n")), sep="\n", file=sys.stderr, flush=True)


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


def print_lines(label: str, lines: Iterable[str]) -> None:
    """Print several lines under one label."""
    print_fields(("" if i else label, line) for i, line in enumerate(lines))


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
