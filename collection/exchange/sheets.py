"""Reads the rows, headings and cells of a sheet about tracks, as people and players save it."""

import csv
import io
import math
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from collection.errors import CollectionError

Row = tuple[int, list[str]]  # The number of its last line, and its cells.
Columns = dict[str, list[int]]  # Where the columns of each kind are.

DELIMITERS = ",;\t|"
LINES_BEFORE_HEADINGS = 10  # A title or "sep=;" may come first.
# Each kind of column, and the headings that it goes by, without case, spaces or punctuation.
TRACK_HEADINGS = {
    "file": r"(full|file|audio|track|song|clip|recording)*(path|location|url|file|filename)|audio",
    "folder": r"folder|directory|dir",
    "vague": r"track|song|clip|recording",  # A file, unless another column is.
    "title": r"title|name|(track|song|clip|recording)(name|title)",
    "artist": r"artists?(name)?",
    "album": r"album(name|title)?",
    "id": r"trackid",
}
RATING_HEADINGS = r"(user|mean|my|track|song|star)?(rating|score|stars|grade|mark)"
_NOTHING = {"", "-", "?", "na", "n/a", "nan", "null", "none", "#n/a"}


class Named(NamedTuple):
    """What a row says about which track it means."""

    file: str
    title: str
    artist: str
    album: str
    track_id: str


def rows_of(text: str, delimiter: str) -> Iterator[Row]:
    """Yield the rows that hold anything, without the empty cells at their ends."""
    # iTunes quotes nothing, so a title may start with a quotation mark.
    is_bare = delimiter == "\t" and text.startswith("Name\tArtist")
    quoting: Any = csv.QUOTE_NONE if is_bare else csv.QUOTE_MINIMAL
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, quoting=quoting)
    try:
        for cells in reader:
            cleaned = [cell.strip().strip("\ufeff\u200b") for cell in cells]
            while cleaned and not cleaned[-1]:
                cleaned.pop()
            if cleaned:
                yield reader.line_num, cleaned
    except csv.Error as error:
        raise CollectionError(f"Line {reader.line_num} is not CSV: {error}.") from error


def columns_of(cells: list[str], headings: Mapping[str, str]) -> Columns:
    """Read a row as headings. A cell is of the first kind that fits it."""
    columns: Columns = {}
    for index, cell in enumerate(cells):
        plain = re.sub(r"\(.*\)|[\W_]", "", cell.casefold())
        kind = next((k for k, form in headings.items() if re.fullmatch(form, plain)), None)
        # A player's own "Track ID" is not ours.
        if kind and not (kind == "id" and cell.casefold() != "track_id" and len(cells) > 3):
            columns.setdefault(kind, []).append(index)
    return columns


def cells_of(cells: list[str], columns: Columns, kind: str) -> list[str]:
    """Return the cells of one kind, without an apostrophe that guards a formula."""
    of_kind = (cells[i] for i in columns.get(kind, ()) if i < len(cells))
    return [unicodedata.normalize("NFC", re.sub(r"^'(?=[=+@-])", "", cell)) for cell in of_kind]


def cell_of(cells: list[str], columns: Columns, kind: str) -> str:
    return next(iter(cells_of(cells, columns, kind)), "")


def is_comment(cells: list[str]) -> bool:
    return len(cells) == 1 and cells[0].startswith("#")


def says_nothing(cell: str) -> bool:
    return cell.casefold() in _NOTHING


def check_width(row: Row, width: int) -> None:
    """Refuse a row whose cells cannot lie under the headings."""
    line, cells = row
    if len(cells) > width:
        raise CollectionError(
            f"Line {line} has more columns than the heading. Put quotes round a name or a "
            "number that holds the separator."
        )


def check_quotes(row: Row, width: int) -> None:
    """Refuse a short row whose last cell has swallowed the lines after it."""
    line, cells = row
    if len(cells) < width and "\n" in cells[-1]:
        raise CollectionError(f"The text before line {line} is not CSV: a quote is left open.")


def named_in(cells: list[str], columns: Columns) -> Named:
    title, artist, album, folder, vague, track_id = (
        cell_of(cells, columns, kind)
        for kind in ("title", "artist", "album", "folder", "vague", "id")
    )
    file = max(cells_of(cells, columns, "file"), key=len, default="")
    if file and not re.search(r"[/\\]", file):
        file = os.path.join(folder, file)
    if artist:
        title = title or vague
    elif not (file or track_id or "file" in columns):
        file = title or vague
    return Named(file, title, artist, album, track_id)


def usual_scale(ratings: Iterable[str]) -> float | None:
    """Return what most of the ratings that say so are out of."""
    scales = Counter(map(_out_of, ratings))
    return next((out_of for out_of, _ in scales.most_common() if out_of), None)


def rating_in(text: str, scale: float | None = None) -> float | None:
    """Read a rating. One that says what it is out of is put on the given scale."""
    if re.fullmatch(r"[★*⭐]+½?☆*|☆+", text):
        return len(text.rstrip("☆½")) + 0.5 * ("½" in text)
    plain = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace(",", ".")
    match = re.fullmatch(
        r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?) *((?:/|(?:out )?of) *\d+|stars?|%)?", plain, re.I
    )
    if not match or not math.isfinite(float(match[1])):
        return None
    out_of = _out_of(text)
    return float(match[1]) * (scale / out_of if out_of and scale else 1)


def _out_of(text: str) -> float | None:
    total = re.search(r"(?:/|of) *(\d{1,6})$", unicodedata.normalize("NFKC", text))
    return float(total[1]) if total else 100 if text.endswith("%") else None
