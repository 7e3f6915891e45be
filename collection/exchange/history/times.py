"""Reads the times of plays, as Unix times. A time that names no zone is taken as UTC."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import cached_property

from dateutil import parser

from collection.errors import CollectionError
from collection.taste.history import DAY_S, MINUTE_S

LATEST = 4_102_444_800  # The year 2100.
_NUMBER = re.compile(r"\d{1,19}(?:[.,]\d+)?")
# Hours ahead of UTC. A name that stands for several zones, as CST and IST do, is not here.
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9}
_ZONES |= {"EDT": -4, "EST": -5, "CDT": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8, "AEST": 10}
_CLOCK = re.compile(
    r"T?(?<!\d)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.? ?m\b\.?)? ?"
    rf"(?:({'|'.join(_ZONES)})\b)?"
    r" ?(?:([+-])(\d\d?):?(\d\d)?\b)?",
    re.IGNORECASE,
)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?!\d)")
# Spreadsheets count days from the end of 1899. These are the years 1982 to 2091.
_SERIAL_DAYS, _SERIAL_EPOCH = range(30_000, 70_000), 25_569
# Text that is a whole date reads the same whichever of these fills its gaps.
_DEFAULTS = datetime(2000, 1, 1), datetime(2004, 3, 3)


class Times:
    """Reads the times of one file, and notes how precise they are."""

    def __init__(self, every: Iterable[str] = (), *, is_unix: bool = False) -> None:
        """`every` has all the file's times, to show whether 01/02 is in January or February."""
        self._every, self._is_unix = every, is_unix
        self._days: dict[str, int] = {}
        self.precision_s = DAY_S

    def read(self, text: str) -> int | None:
        """Return the time, or None for "never", a zero or the year 1, which stand for none."""
        if text.casefold() == "never":
            return None
        plain = text if text.isascii() else unicodedata.normalize("NFKC", text)
        try:
            time, precision_s = (self._number if _NUMBER.fullmatch(plain) else self._date)(plain)
        except (ValueError, OverflowError):
            time = LATEST
        if time >= LATEST:
            raise CollectionError(
                f'"{text[:40]}" is not a time. Write it like 2024-03-31 20:48, or as a Unix time.'
            )
        if time <= 0:
            return None
        self.precision_s = min(self.precision_s, precision_s)
        return time

    def _number(self, text: str) -> tuple[int, int]:
        number = float(text.replace(",", "."))
        if self._is_unix or number >= 1e8 or not number:
            while number >= 1e11:  # Milliseconds, or smaller still.
                number /= 1000
            return int(number), 1
        if int(number) in _SERIAL_DAYS:
            time = round((number - _SERIAL_EPOCH) * DAY_S)
            return time, DAY_S if number.is_integer() else 1 if time % MINUTE_S else MINUTE_S
        return self._date(text)

    def _date(self, text: str) -> tuple[int, int]:
        if not (clock := _CLOCK.search(text)):
            return self._day(text), DAY_S
        hours, minutes, seconds, half, zone, sign, zone_hours, zone_minutes = clock.groups()
        hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
        if hour > 24 or int(minutes) > 59 or int(seconds or 0) > 60:
            raise ValueError(text)
        ahead_s = 3600 * int(zone_hours or 0) + 60 * int(zone_minutes or 0)
        time = self._day(f"{text[: clock.start()]} {text[clock.end() :]}")
        time += 3600 * hour + 60 * int(minutes) + int(seconds or 0)
        time += ahead_s if sign == "-" else -ahead_s
        time -= 3600 * _ZONES[zone.upper()] if zone and not sign else 0
        # A spreadsheet pads a time that had no seconds with zeros.
        return time, 1 if int(seconds or 0) else MINUTE_S

    def _day(self, text: str) -> int:
        """The parser is slow, but even a lifetime has few days."""
        if text not in self._days:
            self._days[text] = int(self._parsed(text.strip(" ,'")).replace(tzinfo=UTC).timestamp())
        return self._days[text]

    def _parsed(self, text: str) -> datetime:
        if numbers := _YEAR_LAST.fullmatch(text):
            first, mark, second, year = numbers.groups()
            is_day_first = mark == "." or int(first) == int(second) or self._is_day_first
            if is_day_first is None:
                raise CollectionError(
                    f'No date shows whether "{text}" has the day or the month first. '
                    "Write the dates like 2024-03-31."
                )
            day, month = (first, second) if is_day_first else (second, first)
            return datetime.strptime(f"{day} {month} {year}", f"%d %m %{'yY'[len(year) > 2]}")
        readings: set[datetime] = {parser.parse(text, default=d) for d in _DEFAULTS}
        if len(readings) > 1:
            raise ValueError(text)
        return readings.pop()

    @cached_property
    def _is_day_first(self) -> bool | None:
        for text in self._every:
            numbers = _YEAR_LAST.match(unicodedata.normalize("NFKC", text))
            if numbers and max(int(numbers[1]), int(numbers[3])) > 12:
                return int(numbers[1]) > 12
        return None
