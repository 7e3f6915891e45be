"""Reads ratings from text, as people, spreadsheets and music players save it."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from collection.errors import CollectionError
from collection.exchange import sheets
from collection.exchange.player_libraries import is_xml, player_tracks
from collection.exchange.sheets import Columns, Row, cell_of

_HEADINGS = {
    "rater": r"(rater|user|listener|judge|participant|reviewer|annotator|subject)(id|name)?",
    **sheets.TRACK_HEADINGS,
    "rating": sheets.RATING_HEADINGS,
    "best": r"best(file|track|item)?",
    "worst": r"worst(file|track|item)?",
    "shown": r"(file|item|option|track|clip|song)(\d+|[a-h])|[a-h]|items|files|options|shown",
}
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
    ratings = list(_from_xml(text)) if is_xml(text) else _read(text.rstrip("\x1a"))
    if not ratings:
        raise CollectionError("It holds no ratings.")
    return ratings


def _read(text: str) -> list[Rating]:
    for delimiter in sheets.DELIMITERS:
        rows = list(sheets.rows_of(text, delimiter))
        for index, (_, cells) in enumerate(rows[: sheets.LINES_BEFORE_HEADINGS]):
            columns = sheets.columns_of(cells, _HEADINGS)
            body = [r for r in rows[index + 1 :] if sheets.columns_of(r[1], _HEADINGS) != columns]
            if "best" in columns and "worst" in columns:
                return _choices(body, columns)
            if "rating" in columns and {"file", "id", "title", "vague"} & set(columns):
                return _ratings(body, columns, len(cells))
    for delimiter in sheets.DELIMITERS:
        rows = list(sheets.rows_of(text, delimiter))
        width = len(rows[0][1]) if rows else 0
        if width in (2, 3) and sheets.rating_in(rows[0][1][-1]) is not None:
            names = ("rater", "file", "rating")[-width:]
            return _ratings(rows, {name: [i] for i, name in enumerate(names)}, width)
    raise CollectionError(_FORMS)


def _ratings(rows: list[Row], columns: Columns, width: int) -> list[Rating]:
    ratings = []
    is_export = {"title", "artist"} <= set(columns) and "rater" not in columns
    scale = sheets.usual_scale(cell_of(cells, columns, "rating") for _, cells in rows)
    for line, cells in rows:
        if sheets.is_comment(cells):
            continue
        sheets.check_width((line, cells), width)
        if not (written := cell_of(cells, columns, "rating")):
            sheets.check_quotes((line, cells), width)
        if sheets.says_nothing(written):
            continue
        value = sheets.rating_in(written, scale)
        if value is None:
            raise CollectionError(f'Line {line}: the rating "{written[:40]}" is not a number.')
        if value or not is_export:  # A player writes 0 for a track that has no stars.
            ratings.append(_rating((line, cells), columns, value))
    return ratings


def _rating(row: Row, columns: Columns, value: float) -> Rating:
    line, cells = row
    file, title, artist, album, track_id = sheets.named_in(cells, columns)
    if not (file or title or track_id):
        raise CollectionError(f"Line {line} has a rating but no file.")
    rater, is_id = cell_of(cells, columns, "rater"), bool(track_id) and not file
    return Rating(line, rater, file or track_id, value, "", is_id, title, artist, album)


def _from_xml(text: str) -> Iterator[Rating]:
    rated = (track for track in player_tracks(text) if track.stars)
    for number, track in enumerate(rated, 1):
        location, title, artist = track.names
        yield Rating(number, "", location, track.stars, title=title, artist=artist)


def _choices(rows: list[Row], columns: Columns) -> list[Rating]:
    ratings: list[Rating] = []
    repeats: Counter[tuple[str, ...]] = Counter()
    for line, cells in rows:
        rater, best, worst = (cell_of(cells, columns, kind) for kind in ("rater", "best", "worst"))
        if not best or not worst or best == worst:
            raise CollectionError(f"Line {line} needs a best file and a different worst one.")
        shown = sheets.cells_of(cells, columns, "shown")
        if len(shown) == 1:
            shown = [name.strip() for name in re.split(r"[;|]", shown[0])]
        files = sorted({best, worst, *filter(None, shown)})
        repeats[rater, *files] += 1
        trial = "\n".join([str(repeats[rater, *files]), *files])
        ratings += [Rating(line, rater, f, (f == best) - (f == worst), trial) for f in files]
    return ratings
