"""Follows a root folder that has been renamed, and tells that from an unplugged drive."""

import logging
import os
from collections import Counter
from collections.abc import Mapping

from sqlalchemy import Connection

from collection.paths import is_within, readable
from collection.pipeline.changes import Changes
from collection.pipeline.folders import Survey
from collection.store import catalogue, roots

log = logging.getLogger(__name__)


def follow_renames(
    connection: Connection, found: Survey, changes: Changes, placed: Mapping[int, str]
) -> int:
    """`placed` is where files are now, by id. Returns how many others that shows to be missing.

    A root is renamed if it has gone and most of its files are in a new folder. Copies that turn up
    inside another root prove nothing: their drive may only be unplugged.
    """
    new = {file.path for file in changes.new}

    def is_new(folder: str) -> bool:
        return all(f.path in new for f in found.crawl.files if is_within(f.path, folder))

    lost: set[int] = set()
    for root in roots.read_roots(connection):
        own = [f for f in changes.absent if is_within(f.path, root.path) and not f.is_missing]
        moves = {file.path: placed[file.file_id] for file in own if file.file_id in placed}
        if os.path.isdir(root.path) or 2 * len(moves) <= len(own):
            continue
        place = _new_place(root.path, moves)
        is_mounted = any(is_within(root.path, folder) for folder in found.folders)
        is_given = any(is_within(place, folder) and is_new(folder) for folder in found.folders)
        if is_new(place) and (is_mounted or is_given):
            log.warning("%s is now %s.", readable(root.path), readable(place))
            roots.drop_root(connection, root.path)
            if root.is_vocal:
                roots.remember_roots(connection, [place], is_vocal=True)
            lost.update(file.file_id for file in own if file.file_id not in placed)
    catalogue.set_missing(connection, sorted(lost), True)
    return len(lost - {file.file_id for file in changes.vanished})


def _new_place(root: str, moves: Mapping[str, str]) -> str:
    """Where most files have the path that they had within the root, else what holds them all."""
    endings = ((new, old.removeprefix(root)) for old, new in moves.items())
    places = Counter(new.removesuffix(ending) for new, ending in endings if new.endswith(ending))
    if places:
        return places.most_common(1)[0][0]
    return os.path.commonpath([os.path.dirname(new) for new in moves.values()])
