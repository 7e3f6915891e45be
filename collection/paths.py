"""File names as the database and people see them."""

import os

from collection.errors import CollectionError

PathName = str | os.PathLike[str]


def readable(path: str) -> str:
    r"""The path as valid Unicode. A byte that is not UTF-8 is spelt like \xe9."""
    return os.fsencode(path).decode("utf-8", "backslashreplace")


def is_within(path: str, folder: str) -> bool:
    return path == folder or path.startswith(folder.rstrip(os.sep) + os.sep)


def absolute(path: PathName) -> str:
    """Make a path absolute. Links are kept, since users know a library by the name they gave."""
    if not os.fspath(path):  # As from an unset variable. It must not pass for the current folder.
        raise CollectionError("The name is empty. Give a path; for the current folder, a dot.")
    return os.path.abspath(os.path.expanduser(path))


def short_name(path: str) -> str:
    """What an untagged track is called. Many files are named 01.flac, so its folder is kept."""
    return os.sep.join(path.split(os.sep)[-2:])
