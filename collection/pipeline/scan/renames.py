"""Follows a root or an excluded folder to its new name, and tells that from an unplugged drive."""

import logging
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from sqlalchemy import Connection

from collection.paths import is_within, readable
from collection.pipeline import catalogue
from collection.pipeline.scan.changes import Changes
from collection.pipeline.scan.crawl import crawl
from collection.pipeline.scan.folders import Survey
from collection.store import exclusions, roots
from collection.store.exclusions import Rule

log = logging.getLogger(__name__)


def follow_renames(
    connection: Connection, survey: Survey, changes: Changes, placed: Mapping[int, str]
) -> int:
    """Follow renamed roots and excluded folders, and count the files that they lost.

    `placed` gives the present path of each file that was found again, by its id.
    """
    if not placed:
        return 0
    lost: set[int] = set()
    for root in roots.read_roots(connection):
        if not _is_empty(root.path, changes):
            continue
        if place := _renamed(readable(root.path), survey, changes, placed):
            log.warning("%s is now %s.", readable(root.path), readable(place))
            roots.drop_root(connection, root.path)
            if root.is_vocal:
                roots.remember_roots(connection, [place], is_vocal=True)
            present = (file for file in changes.absent if not file.is_missing)
            held = (file.file_id for file in present if is_within(file.path, root.path))
            lost.update(file_id for file_id in held if file_id not in placed)
    for rule in exclusions.read_rules(connection):
        has_gone = rule.kind == "folder" and not os.path.isdir(rule.value)
        if has_gone and (place := _renamed(rule.value, survey, changes, placed)):
            log.warning("The excluded folder %s is now %s.", rule.value, readable(place))
            exclusions.remove_rule(connection, rule)
            exclusions.add_rule(connection, Rule("folder", readable(place)))
    catalogue.set_missing(connection, sorted(lost), True)
    return len(lost - {file.file_id for file in changes.vanished})


def _is_empty(root: str, changes: Changes) -> bool:
    """Tell whether a root has lost its music. A mount point stays behind when its drive moves."""
    has_lost = any(is_within(file.path, root) for file in changes.absent if not file.is_missing)
    return has_lost and not (os.path.isdir(root) and _holds_music(root))


def _holds_music(folder: str) -> bool:
    crawled = crawl([Path(folder)])
    return bool(crawled.files or crawled.unreadable)


def _renamed(
    folder: str, survey: Survey, changes: Changes, placed: Mapping[int, str]
) -> str | None:
    """The new folder that holds most files of one that has gone, given by its readable name.

    Copies that turn up inside another root prove nothing: their drive may only be unplugged.
    """
    lost = [f for f in changes.absent if is_within(readable(f.path), folder) and not f.is_missing]
    moves = {file.path: placed[file.file_id] for file in lost if file.file_id in placed}
    if 2 * len(moves) <= sum(f.audio_key is not None or f.file_id in placed for f in lost):
        return None
    place, new = _new_place(folder, moves), {file.path for file in changes.new}
    strangers = set(placed.values()) - set(moves.values())

    def held(within: str) -> set[str]:
        return {file.path for file in survey.crawl.files if is_within(file.path, within)}

    is_mounted = any(is_within(folder, readable(other)) for other in survey.folders)
    if os.path.isdir(folder) and (is_mounted or is_within(readable(place), folder)):
        return None  # Only an emptied folder, within what was crawled.
    is_given = any(is_within(place, other) and held(other) <= new for other in survey.folders)
    return place if held(place) <= new - strangers and (is_mounted or is_given) else None


def _new_place(folder: str, moves: Mapping[str, str]) -> str:
    """Where most files have the path that they had within the folder, else what holds them all."""
    depth = folder.count(os.sep) + 1
    endings = ((new, os.sep + old.split(os.sep, depth)[-1]) for old, new in moves.items())
    places = Counter(new.removesuffix(ending) for new, ending in endings if new.endswith(ending))
    if places:
        return places.most_common(1)[0][0]
    return os.path.commonpath([os.path.dirname(new) for new in moves.values()])
