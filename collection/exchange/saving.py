"""Writes a text file so that nobody ever sees half of it."""

import os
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
