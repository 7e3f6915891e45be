"""Reads ratings from the text of a CSV file, as people and spreadsheets save it."""

import csv
import io
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from collection.errors import CollectionError

_HEADINGS = {
    "rater": r"(rater|user|listener|judge|participant|reviewer|annotator|subject)(id|name)?",
    "file": r"(file|track|song|clip|audio|recording)(name|path)?|path|location",
    "id": r"trackid",
    "rating": r"(user|mean)?(rating|score|stars|grade|mark)",
    "best": r"best(file|track|item)?",
    "worst": r"worst(file|track|item)?",
    "shown": r"(file|item|option|track|clip|song)(\d+|[a-h])|[a-h]|items|files|options|shown",
}
_NO_RATING = {"", "-", "?", "na", "n/a", "nan", "null", "none", "#n/a"}
_FORMS = (
    "The first row must name the columns: rater, file and rating (rater may be left out), "
    "or best and worst, with file1, file2 and so on for all that were compared."
)


@dataclass(frozen=True)
class Rating:
    line: int
    rater: str
    file: str
    value: float  # For a choice: 1 if best, -1 if worst, else 0.
    trial: str = ""  # What was compared, for a choice.
    is_id: bool = False


def read_ratings(text: str) -> list[Rating]:
    """Parse the ratings. Anything that cannot be understood raises an error with its line."""
    ratings = _read(text.rstrip("\x1a"))
    if not ratings:
        raise CollectionError("It holds no ratings.")
    return ratings


def _read(text: str) -> list[Rating]:
    for delimiter in ",;\t|":
        rows = list(_rows(text, delimiter))
        for index, (_, cells) in enumerate(rows[:10]):  # A title or "sep=;" may come first.
            columns = _columns(cells)
            body = [row for row in rows[index + 1 :] if _columns(row[1]) != columns]
            if "best" in columns and "worst" in columns:
                return _choices(body, columns)
            if "rating" in columns and ("file" in columns or "id" in columns):
                return _ratings(body, columns, len(cells))
    for delimiter in ",;\t|":
        rows = list(_rows(text, delimiter))
        width = len(rows[0][1]) if rows else 0
        if width in (2, 3) and _number(rows[0][1][-1]) is not None:
            names = ("rater", "file", "rating")[-width:]
            return _ratings(rows, {name: [i] for i, name in enumerate(names)}, width)
    raise CollectionError(_FORMS)


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            cleaned = [cell.strip().strip("\ufeff\u200b") for cell in cells]
            while cleaned and not cleaned[-1]:
                cleaned.pop()
            if cleaned:
                yield reader.line_num, cleaned
    except csv.Error as error:
        raise CollectionError(f"Line {reader.line_num} is not CSV: {error}.") from error


def _columns(cells: list[str]) -> dict[str, list[int]]:
    columns: dict[str, list[int]] = {}
    for index, cell in enumerate(cells):
        plain = re.sub(r"\(.*\)|[\W_]", "", cell.casefold())
        kind = next((k for k, form in _HEADINGS.items() if re.fullmatch(form, plain)), None)
        if kind:
            columns.setdefault(kind, []).append(index)
    return columns


def _cells(cells: list[str], columns: dict[str, list[int]], kind: str) -> list[str]:
    """Return the cells of one kind, without an apostrophe that guards a formula."""
    found = (cells[i] for i in columns.get(kind, ()) if i < len(cells))
    return [unicodedata.normalize("NFC", re.sub(r"^'(?=[=+@-])", "", cell)) for cell in found]


def _cell(cells: list[str], columns: dict[str, list[int]], kind: str) -> str:
    return next(iter(_cells(cells, columns, kind)), "")


def _number(text: str) -> float | None:
    if re.fullmatch(r"[★*⭐]+☆*", text):
        return float(len(text.rstrip("☆")))
    plain = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace(",", ".")
    match = re.fullmatch(
        r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?) *(/ *\d+|stars?|%)?", plain, re.I
    )
    return float(match[1]) if match and math.isfinite(float(match[1])) else None


def _ratings(
    rows: list[tuple[int, list[str]]], columns: dict[str, list[int]], width: int
) -> list[Rating]:
    ratings = []
    for line, cells in rows:
        if cells[0].startswith("#") and len(cells) == 1:
            continue
        if len(cells) > width:
            raise CollectionError(
                f"Line {line} has more columns than the heading. Put quotes round a name or a "
                "number that holds the separator."
            )
        written = _cell(cells, columns, "rating")
        if not written and "\n" in cells[-1] and len(cells) < width:
            raise CollectionError(f"The text before line {line} is not CSV: a quote is left open.")
        if written.casefold() in _NO_RATING:
            continue
        value, file = _number(written), _cell(cells, columns, "file")
        if value is None:
            raise CollectionError(f'Line {line}: the rating "{written[:40]}" is not a number.')
        name = file or _cell(cells, columns, "id")
        if not name:
            raise CollectionError(f"Line {line} has a rating but no file.")
        ratings.append(Rating(line, _cell(cells, columns, "rater"), name, value, is_id=not file))
    return ratings


def _choices(rows: list[tuple[int, list[str]]], columns: dict[str, list[int]]) -> list[Rating]:
    ratings: list[Rating] = []
    repeats: Counter[tuple[str, ...]] = Counter()
    for line, cells in rows:
        rater, best, worst = (_cell(cells, columns, kind) for kind in ("rater", "best", "worst"))
        if not best or not worst or best == worst:
            raise CollectionError(f"Line {line} needs a best file and a different worst one.")
        shown = _cells(cells, columns, "shown")
        if len(shown) == 1:
            shown = [name.strip() for name in re.split(r"[;|]", shown[0])]
        files = sorted({best, worst, *filter(None, shown)})
        repeats[rater, *files] += 1
        trial = "\n".join([str(repeats[rater, *files]), *files])
        ratings += [Rating(line, rater, f, (f == best) - (f == worst), trial) for f in files]
    return ratings
