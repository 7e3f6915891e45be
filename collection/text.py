"""Text as people search and read it."""

import re
import unicodedata

CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def searchable(text: str) -> str:
    """Text without case and accents, as searches compare it on every database."""
    if text.isascii():
        return text.lower()
    split = unicodedata.normalize("NFKD", text.casefold())
    return "".join(char for char in split if not unicodedata.combining(char))


def storable(text: str) -> str:
    """A name that a user typed, as one line that every database can hold."""
    return one_line(text).strip()


def clock(seconds: float) -> str:
    """A time as players show it: 3:07, or 1:03:07."""
    minutes, second = divmod(round(seconds), 60)
    hour, minute = divmod(minutes, 60)
    return f"{hour}:{minute:02}:{second:02}" if hour else f"{minute}:{second:02}"


def counted(count: int, noun: str) -> str:
    """A count with its noun: 1 track, 1,204 tracks."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def one_line(text: str) -> str:
    """Text that cannot start a line, move a terminal's cursor or reverse what follows it."""
    return CONTROLS.sub(" ", text)
