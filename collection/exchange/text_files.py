"""Reads the text files that users bring."""

from collections.abc import Callable
from typing import TypeVar

from collection.audio.tags.charsets import decode_text
from collection.errors import CollectionError
from collection.paths import readable

T = TypeVar("T")

LARGEST_BYTES = 50_000_000


def parse_file(path: str, parse: Callable[[str], T]) -> T:
    """Decode a text file in any encoding and parse it. An error names the file."""
    try:
        with open(path, "rb") as file:
            data = file.read(LARGEST_BYTES + 1)
        if len(data) > LARGEST_BYTES:
            raise CollectionError(f"It is over the limit of {LARGEST_BYTES // 10**6} MB.")
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise CollectionError("It is a spreadsheet. Save it as CSV.")
        return parse(decode_text(data).replace("\0", ""))
    except (OSError, CollectionError) as error:
        reason = f"{error.strerror}." if isinstance(error, OSError) else error
        raise CollectionError(f"{readable(path)} was not used. {reason}") from error
