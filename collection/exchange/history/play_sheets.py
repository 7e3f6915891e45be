"""Reads a sheet that has a row for each play, as Last.fm's exporters write, or for each track."""

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from collection.errors import CollectionError
from collection.exchange import sheets
from collection.exchange.history.times import Times
from collection.exchange.history.values import count_in, love_in, name_in
from collection.exchange.sheets import Columns, Row, cell_of
from collection.results import Progress
from collection.table import LARGEST_ID
from collection.taste.history import Export, Heard, Item
from collection.text import counted, one_line

STAGE = "Reading the history"
_HEADINGS = {
    **sheets.TRACK_HEADINGS,
    "musicbrainz": r"(track|recording)?(mbid|musicbrainzid)|musicbrainz(track|recording)id",
    "plays": r"(total|num(ber)?(of)?|n|user|dj)?(plays|scrobbles|listens|streams)"
    r"|(user|dj)?(play(ed|back)?|scrobble|listen)?count(er)?|timesplayed|playedtimes",
    "last": r"(date)?last(play(ed)?|listened|heard|scrobbled?)(at|on|date|time|utc)*",
    "unix": r"uts|dateuts|unix(time(stamp)?)?|epoch",
    "time": r"(utc)?(ts|timestamp|datetime)(utc)?|utc(time|date)|endtime|starttime|when"
    r"|(date|time)?(played|listened|scrobbled|heard)(at|on)|(date|time)(played|listened)"
    r"|(play|listen|scrobble)d?(date|datetime|timestamp)(utc)?|(scrobble|listen)time",
    "either": r"times|played",  # How often, or when.
    "day": r"date|day",  # Beside a count of plays, these two are the release and the length.
    "clock": r"time",
    "loved": r"(is)?(loved?|liked?|starred|favou?rite[ds]?|heart(ed)?)(at)?",
    "rating": sheets.RATING_HEADINGS,
}
_NAMING = (*sheets.TRACK_HEADINGS, "musicbrainz")
_TIMES = ("unix", "time", "last", "day", "clock")
_LAST_FM: Columns = {"artist": [0], "album": [1], "title": [2], "time": [3]}
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)
_LETTER = re.compile(r"[^\W\d_]")
_SCALES = (5, 10, 100, 255)
_SAMPLE_ROWS, _REPORTED_ROWS = 200, 20_000
_FORMS = (
    "The first row must name the columns: path, or title and artist; and plays, or time. "
    "With no such row, they must be Last.fm's: artist, album, track, date."
)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Sheet:
    text: str
    delimiter: str
    columns: Columns
    headings: list[str] | None
    first_line: int
    width: int

    @property
    def lists_plays(self) -> bool:
        """Whether each row is one play."""
        kinds = self.columns.keys()
        return not kinds.isdisjoint(_TIMES) and kinds.isdisjoint(("plays", "last"))

    def rows(self) -> Iterator[Row]:
        """Yield the rows of the body. Files that were joined repeat their headings."""
        for line, cells in sheets.rows_of(self.text, self.delimiter):
            is_aside = cells == self.headings or sheets.is_comment(cells) or _is_a_total(cells)
            if line >= self.first_line and not is_aside:
                yield line, cells

    def time_in(self, cells: list[str]) -> str:
        """Return a row's time as it is written. A spreadsheet may round a Unix time to 1.7E+09."""
        written = " ".join([cells[i] for i in self._time_places if i < len(cells)])
        if written.isdecimal() or not self.columns.keys() >= {"unix", "time"}:
            return written
        return cell_of(cells, self.columns, "time")

    @cached_property
    def _time_places(self) -> list[int]:
        """The surest column of times, or else those of the day and the clock."""
        firsts = {kind: self.columns[kind][0] for kind in _TIMES if kind in self.columns}
        surest = [firsts[kind] for kind in ("last", "unix", "time") if kind in firsts]
        return surest[:1] or list(firsts.values())


def read_sheet(text: str, on_progress: Callable[[Progress], None]) -> Export:
    """Parse a sheet. Anything that cannot be understood raises an error with its line."""
    sheet, export = _sheet_of(text.rstrip("\x1a")), Export("CSV")
    columns, lists_plays, width = sheet.columns, sheet.lists_plays, sheet.width
    times = Times((sheet.time_in(cells) for _, cells in sheet.rows()), is_unix="unix" in columns)
    naming = sorted(i for kind in _NAMING for i in columns.get(kind, ()))
    has_verdicts, scale = bool({"loved", "rating"} & columns.keys()), _scale_of(sheet)
    by_cells: dict[tuple[str, ...], Heard] = {}  # Reading the names is the slow part of a row.
    line_count, undated = text.count("\n") or text.count("\r"), 0
    for number, (line, cells) in enumerate(sheet.rows(), 1):
        if not number % _REPORTED_ROWS:
            on_progress(Progress(STAGE, line, max(line, line_count)))
        if len(cells) != width:
            sheets.check_width((line, cells), width)
            sheets.check_quotes((line, cells), width)
        try:
            written = sheet.time_in(cells)
            time = None if sheets.says_nothing(written) else times.read(written)
            if lists_plays and time is None:
                undated += 1
                continue
            names = tuple([cells[i] for i in naming if i < len(cells)])
            if names not in by_cells:
                by_cells[names] = export.items[_item(cells, columns)]
            if lists_plays and time:
                by_cells[names].times.append(time)
            else:
                by_cells[names].count(count_in(cell_of(cells, columns, "plays")), time)
            if has_verdicts:
                _judge(by_cells[names], cells, columns, scale)
        except CollectionError as error:
            raise CollectionError(one_line(f"Line {line}: {error}")) from error
    if undated:
        log.warning("Left out, with no time of playing: %s.", counted(undated, "row"))
    export.precision_s = times.precision_s if lists_plays else 1
    return export


def _sheet_of(text: str) -> _Sheet:
    starts = {delimiter: _first_rows(text, delimiter) for delimiter in sheets.DELIMITERS}
    for delimiter, rows in starts.items():
        for index, (line, cells) in enumerate(rows[: sheets.LINES_BEFORE_HEADINGS]):
            columns = _settled(sheets.columns_of(cells, _HEADINGS), rows[index + 1 :])
            names_a_track = {"file", "id", "title", "vague", "musicbrainz"} & columns.keys()
            if names_a_track and {"plays", "loved", "rating", *_TIMES} & columns.keys():
                return _Sheet(text, delimiter, columns, cells, line, len(cells))
    for delimiter, rows in starts.items():
        for line, cells in rows[: sheets.LINES_BEFORE_HEADINGS]:
            if len(cells) >= len(_LAST_FM) and _is_a_time(cell_of(cells, _LAST_FM, "time")):
                return _Sheet(text, delimiter, _LAST_FM, None, line, len(cells))
    raise CollectionError(_FORMS)


def _is_a_total(cells: list[str]) -> bool:
    """Tell a spreadsheet's row of sums from a track that is called "Total", which has an artist."""
    return bool(_TOTAL.fullmatch(cells[0])) and not any(map(_LETTER.search, cells[1:]))


def _first_rows(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(CollectionError):  # It is raised again if this delimiter proves right.
        rows.extend(islice(sheets.rows_of(text[: 1 << 20], delimiter), _SAMPLE_ROWS))
    return rows


def _is_a_time(text: str) -> bool:
    try:
        return bool(Times(["31/12/2000"]).read(text))
    except CollectionError:
        return False


def _settled(columns: Columns, sample: list[Row]) -> Columns:
    """Decide what the columns with doubtful headings hold."""

    def sampled(kind: str) -> list[str]:
        cells = (cell_of(row, columns, kind) for _, row in sample)
        return [cell for cell in cells if not sheets.says_nothing(cell)]

    if "either" in columns:
        kind = "time" if any(map(_is_a_time, sampled("either"))) else "plays"
        columns.setdefault(kind, columns.pop("either"))
    if "day" in columns and not all(":" in cell for cell in sampled("clock")):
        del columns["clock"]
    is_by_track = {"plays", "last"} & columns.keys()
    unused = ["day", "clock"] * bool(is_by_track) + ["unix", "time"] * ("last" in columns)
    for kind in unused:
        columns.pop(kind, None)
    return columns


def _item(cells: list[str], columns: Columns) -> Item:
    file, title, artist, album, track_id = sheets.named_in(cells, columns)
    is_ours = track_id.isdecimal() and len(track_id) < 11 and int(track_id) <= LARGEST_ID
    names = map(name_in, (title, artist, album, cell_of(cells, columns, "musicbrainz")))
    item = Item(file, *names)  # type: ignore[arg-type]
    if item.file or item.title or item.musicbrainz_id:
        return item  # Names can be checked, and an id may be another program's.
    if not is_ours:
        raise CollectionError("It names no track.")
    return Item(track_id=int(track_id))


def _scale_of(sheet: _Sheet) -> float:
    """Return what a bare rating is out of: the least usual scale that holds them all."""
    if "rating" not in sheet.columns:
        return _SCALES[0]
    written = {cell_of(cells, sheet.columns, "rating") for _, cells in sheet.rows()}
    highest = max((sheets.rating_in(cell, _SCALES[0]) or 0 for cell in written), default=0)
    if highest > _SCALES[-1]:
        raise CollectionError(f"It has a rating of {highest:g}, which fits no usual scale.")
    scale = next(scale for scale in _SCALES if highest <= scale)
    if scale != _SCALES[0]:
        log.warning("The ratings are taken to be out of %g, since one is %g.", scale, highest)
    return scale


def _judge(heard: Heard, cells: list[str], columns: Columns, scale: float) -> None:
    is_loved = love_in(cell_of(cells, columns, "loved")) if "loved" in columns else None
    written = cell_of(cells, columns, "rating")
    rating = 0 if sheets.says_nothing(written) else sheets.rating_in(written, scale)
    if rating is None or rating < 0:
        raise CollectionError(f'"{written[:40]}" is not a rating.')
    heard.judge(is_loved, 5 * rating / scale if "rating" in columns else None)
