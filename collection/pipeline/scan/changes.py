"""Compares what a crawl found with what the database knows. Opens no file."""

import os
from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass
from functools import cache

from collection.paths import is_within
from collection.pipeline.catalogue import KnownFile
from collection.pipeline.scan.crawl import FoundFile
from collection.pipeline.scan.folders import Survey


@dataclass(frozen=True)
class Changes:
    new: list[FoundFile]
    touched: list[tuple[KnownFile, FoundFile]]  # Retagged, edited or replaced: a read will tell.
    returned: list[KnownFile]  # Missing, and now back exactly as they were.
    vanished: list[KnownFile]
    absent: list[KnownFile]  # Every known file that a new one might be, the vanished included.


def stamp(file: FoundFile) -> str:
    """Summarise a file's size and times. Stamps are only tested for equality, never ordered.

    The time of the last change to the inode catches taggers that restore the modification time.
    """
    return f"{file.size}:{file.mtime_ns}:{file.ctime_ns}:{file.cue_stamp}"


def size_and_date(file_stamp: str) -> str:
    """The part of a stamp that a move keeps."""
    return ":".join(file_stamp.split(":")[:2])


def compare(survey: Survey, known: Sequence[KnownFile]) -> Changes:
    # A missing file may share its last path with a present one, which has the better claim.
    by_path = {file.path: file for file in sorted(known, key=lambda file: not file.is_missing)}
    changes = Changes([], [], [], [], [])
    seen = set()
    for on_disk in survey.crawl.files:
        old = by_path.get(on_disk.path)
        if old is None:
            changes.new.append(on_disk)
            continue
        seen.add(old.file_id)
        if old.stamp != stamp(on_disk):
            changes.touched.append((old, on_disk))
        elif old.is_missing:
            changes.returned.append(old)
    names_in = cache(_names_in)
    unreadable = [entry.path for entry in survey.crawl.unreadable]
    for old in known:
        if old.file_id in seen or any(is_within(old.path, path) for path in unreadable):
            continue
        if old.is_missing:
            changes.absent.append(old)
        elif any(is_within(old.path, folder) for folder in survey.folders):
            changes.vanished.append(old)
            changes.absent.append(old)
        elif changes.new and not _is_there(old.path, names_in):  # Its whole folder may be renamed.
            changes.absent.append(old)
    return changes


def _is_there(path: str, names_in: Callable[[str], Set[str]]) -> bool:
    """Look in the folder's listing first, since one call then answers for a whole album."""
    folder, _, name = path.rpartition(os.sep)
    return name in names_in(folder + os.sep) or os.path.lexists(path)


def _names_in(folder: str) -> Set[str]:
    try:
        return set(os.listdir(folder))
    except OSError:
        return set()
