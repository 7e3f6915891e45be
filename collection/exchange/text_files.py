"""Reads the text files that users bring."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from collection.audio.tags.charsets import decode_text
from collection.errors import CollectionError
from collection.paths import readable

T = TypeVar("T")

LARGEST_BYTES = 50_000_000
A_SPREADSHEET = "It is a spreadsheet. Save it as CSV."


@contextmanager
def blaming(path: str) -> Iterator[None]:
    """Name the file in any error that its reading raises."""
    try:
        yield
    except (OSError, CollectionError) as error:
        reason = f"{error.strerror or error}." if isinstance(error, OSError) else error
        raise CollectionError(f"{readable(path)} was not used. {reason}") from error


def read_text(path: str, largest_bytes: int = LARGEST_BYTES) -> str:
    """Decode a text file in any encoding."""
    with open(path, "rb") as file:
        is_too_large = os.fstat(file.fileno()).st_size > largest_bytes
        data = b"" if is_too_large else file.read(largest_bytes + 1)  # A pipe has no size.
    if is_too_large or len(data) > largest_bytes:
        raise CollectionError(f"It is over the limit of {largest_bytes // 10**6} MB.")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise CollectionError(A_SPREADSHEET)
    return decode_text(data).replace("\0", "")


def parse_file(path: str, parse: Callable[[str], T]) -> T:
    """Read a text file and parse it. An error names the file."""
    with blaming(path):
        return parse(read_text(path))
