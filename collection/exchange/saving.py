"""Writes a text file so that nobody ever sees half of it."""

import os
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from contextlib import suppress

from collection.errors import CollectionError
from collection.paths import readable


def save(path: str, text: str) -> None:
    """Write UTF-8. A file that already holds this text is left alone, so players do not rescan."""
    data, folder = text.encode("utf-8", "backslashreplace"), os.path.dirname(os.path.realpath(path))
    is_plain = os.path.isfile(path) or not os.path.exists(path)  # Else a device or a pipe.
    with suppress(OSError):
        if is_plain and os.path.getsize(path) == len(data):
            with open(path, "rb") as file:
                if file.read() == data:
                    return
    unfinished = os.path.join(folder, f".collection-{os.getpid()}.part") if is_plain else path
    try:
        with open(unfinished, "wb") as written:
            written.write(data)
        if is_plain:
            os.replace(unfinished, os.path.realpath(path))
    except OSError as error:
        with suppress(OSError):
            if is_plain:
                os.unlink(unfinished)
        raise CollectionError(f"{readable(path)} cannot be written: {error.strerror}.") from error


def refuse_if_not_text(path: str) -> None:
    """A slip of the hand must not put a listing in place of a database or a piece of music."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                start = file.read(1 << 16)
            if b"\0" in start and not start.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
                raise CollectionError(f"{readable(path)} is not text, and was left as it is.")
