"""Read-only access to a byte range of a file."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from collection.errors import UnreadableError

CHUNK_BYTES = 1 << 20
DISC_IMAGES = ("bin", "img")
_HEADERS = (b"RIFF", b"fLaC", b"OggS", b"ID3", b"MAC ", b"wvpk", b"FORM")


class ByteRange:
    """A byte range that acts as a nameless file, so no library sees a path or an extension.

    FFmpeg, libsndfile and mutagen all swallow or disguise errors from `read`. So a failed read
    looks like the end of the file to them, and `raise_if_failed` raises the original OSError.
    """

    def __init__(self, file: BinaryIO, start: int, size: int, failures: list[OSError]) -> None:
        self._file = file
        self._start = start
        self._failures = failures
        self._position = 0
        self.size = size
        self.is_disc_image = False  # The bare samples of a CD, which no header announces.

    def part(self, start: int = 0, end: int | None = None) -> "ByteRange":
        """A range of this one, with a position of its own."""
        end = self.size if end is None else min(end, self.size)
        part = ByteRange(self._file, self._start + start, max(0, end - start), self._failures)
        part.is_disc_image = self.is_disc_image
        return part

    def at(self, offset: int, count: int) -> bytes:
        """Up to `count` bytes from `offset`; nothing if that is outside the range."""
        count = min(count, self.size - offset)
        if offset < 0 or count <= 0 or self._failures:
            return b""
        try:
            self._file.seek(self._start + offset)
            return self._file.read(count)
        except OSError as error:
            self._failures.append(error)
            return b""

    def chunks(self) -> Iterator[bytes]:
        for offset in range(0, self.size, CHUNK_BYTES):
            yield self.at(offset, CHUNK_BYTES)

    def read(self, count: int = -1) -> bytes:
        data = self.at(self._position, self.size if count < 0 else count)
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self.size)[whence])
        return self._position

    def tell(self) -> int:
        return self._position

    def raise_if_failed(self) -> None:
        if self._failures:
            raise self._failures[0]


@contextmanager
def open_range(path: Path) -> Iterator[ByteRange]:
    """The whole file. On leaving, a failed read takes the place of any error that it caused."""
    # Checked before opening, because opening a named pipe waits for a writer.
    if not stat.S_ISREG(path.stat().st_mode):
        raise UnreadableError("it is not a regular file")
    with path.open("rb") as file:
        window = ByteRange(file, 0, os.fstat(file.fileno()).st_size, [])
        is_named_so = path.suffix[1:].lower() in DISC_IMAGES
        window.is_disc_image = is_named_so and not window.at(0, 4).startswith(_HEADERS)
        try:
            yield window
        except Exception:
            window.raise_if_failed()
            raise
        window.raise_if_failed()
