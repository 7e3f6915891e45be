"""Reads ratings from text, as people, spreadsheets and music players save it."""

import csv
import io
import math
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from collection.errors import CollectionError
from collection.exchange.player_libraries import rated_tracks

_HEADINGS = {
    "rater": r"(rater|user|listener|judge|participant|reviewer|annotator|subject)(id|name)?",
    "file": r"(full|file|audio|track|song|clip|recording)*(path|location|url|file|filename)|audio",
    "folder": r"folder|directory|dir",
    "vague": r"track|song|clip|recording",  # A file, unless another column is.
    "title": r"title|name|(track|song|clip|recording)(name|title)",
    "artist": r"artists?(name)?",
    "album": r"album(name|title)?",
    "id": r"trackid",
    "rating": r"(user|mean|my|track|song|star)?(rating|score|stars|grade|mark)",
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
    title: str = ""  # With no file, these name the track. With one, they guard against a namesake.
    artist: str = ""
    album: str = ""


def read_ratings(text: str) -> list[Rating]:
    """Parse the ratings. Anything that cannot be understood raises an error with its line."""
    is_xml = text.lstrip().startswith("<")
    ratings = list(_from_xml(text)) if is_xml else _read(text.rstrip("\x1a"))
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
            if "rating" in columns and {"file", "id", "title", "vague"} & set(columns):
                return _ratings(body, columns, len(cells))
    for delimiter in ",;\t|":
        rows = list(_rows(text, delimiter))
        width = len(rows[0][1]) if rows else 0
        if width in (2, 3) and _number(rows[0][1][-1]) is not None:
            names = ("rater", "file", "rating")[-width:]
            return _ratings(rows, {name: [i] for i, name in enumerate(names)}, width)
    raise CollectionError(_FORMS)


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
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


def _columns(cells: list[str]) -> dict[str, list[int]]:
    columns: dict[str, list[int]] = {}
    for index, cell in enumerate(cells):
        plain = re.sub(r"\(.*\)|[\W_]", "", cell.casefold())
        kind = next((k for k, form in _HEADINGS.items() if re.fullmatch(form, plain)), None)
        # A player's own "Track ID" is not ours.
        if kind and not (kind == "id" and cell.casefold() != "track_id" and len(cells) > 3):
            columns.setdefault(kind, []).append(index)
    return columns


def _cells(cells: list[str], columns: dict[str, list[int]], kind: str) -> list[str]:
    """Return the cells of one kind, without an apostrophe that guards a formula."""
    of_kind = (cells[i] for i in columns.get(kind, ()) if i < len(cells))
    return [unicodedata.normalize("NFC", re.sub(r"^'(?=[=+@-])", "", cell)) for cell in of_kind]


def _cell(cells: list[str], columns: dict[str, list[int]], kind: str) -> str:
    return next(iter(_cells(cells, columns, kind)), "")


def _out_of(text: str) -> float | None:
    total = re.search(r"(?:/|of) *(\d{1,6})$", unicodedata.normalize("NFKC", text))
    return float(total[1]) if total else 100 if text.endswith("%") else None


def _number(text: str, scale: float | None = None) -> float | None:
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


def _ratings(
    rows: list[tuple[int, list[str]]], columns: dict[str, list[int]], width: int
) -> list[Rating]:
    ratings = []
    is_export = {"title", "artist"} <= set(columns) and "rater" not in columns
    scales = Counter(_out_of(_cell(cells, columns, "rating")) for _, cells in rows)
    scale = next((out_of for out_of, _ in scales.most_common() if out_of), None)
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
        value = _number(written, scale)
        if value is None:
            raise CollectionError(f'Line {line}: the rating "{written[:40]}" is not a number.')
        if value or not is_export:  # A player writes 0 for a track that has no stars.
            ratings.append(
                _named(Rating(line, _cell(cells, columns, "rater"), "", value), cells, columns)
            )
    return ratings


def _named(rating: Rating, cells: list[str], columns: dict[str, list[int]]) -> Rating:
    """Add what says which track a row is about."""
    title, artist, album, folder, vague, track_id = (
        _cell(cells, columns, kind)
        for kind in ("title", "artist", "album", "folder", "vague", "id")
    )
    file = max(_cells(cells, columns, "file"), key=len, default="")
    if file and not re.search(r"[/\\]", file):
        file = os.path.join(folder, file)
    if artist:
        title = title or vague
    elif not (file or track_id or "file" in columns):
        file = title or vague
    if not (file or title or track_id):
        raise CollectionError(f"Line {rating.line} has a rating but no file.")
    is_id = bool(track_id) and not file
    return replace(
        rating, file=file or track_id, is_id=is_id, title=title, artist=artist, album=album
    )


def _from_xml(text: str) -> Iterator[Rating]:
    for number, (location, title, artist, stars) in enumerate(rated_tracks(text), 1):
        yield Rating(number, "", location, stars, title=title, artist=artist)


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
