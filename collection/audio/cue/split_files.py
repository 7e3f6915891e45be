"""Notice that a disc image has also been split into one file for each track."""

import re
from collections.abc import Sequence
from contextlib import closing
from functools import cache
from pathlib import Path

from collection.audio.containers.byte_range import open_range
from collection.audio.cue.matching import NOT_AUDIO
from collection.audio.cue.parsing import CueTrack
from collection.audio.decoding.recording import Recording
from collection.audio.tags.values import Tags, read_tags
from collection.errors import UnreadableError

LENGTH_TOLERANCE_S = 1.0
LENGTH_TOLERANCE_SHARE = 0.1  # For very short tracks, where a second would let any file match.
MAX_FILES_FOR_TAGS = 200  # In a larger folder only the names are searched.

_UNUSABLE = (UnreadableError, FileNotFoundError, PermissionError)


def is_split(image: Path, tracks: Sequence[CueTrack], duration_s: float | None) -> bool:
    """Whether every track has a file beside the image with its length and its title or number."""
    others = [
        path
        for path in sorted(image.parent.iterdir())
        if path != image and path.suffix.lower() not in NOT_AUDIO and not path.name.startswith(".")
    ]
    if len(others) < len(tracks):
        return False
    length_s, tags = cache(_length_s), cache(_tags)
    may_read_tags = len(others) <= MAX_FILES_FOR_TAGS
    ends = [*((track.start_s, track.gap_s) for track in tracks[1:]), (duration_s, 0.0)]
    for track, (end_s, next_gap_s) in zip(tracks, ends, strict=True):
        for path in others:
            is_named = _has_name(path, track.tags)
            if not is_named and not (may_read_tags and _has_tags(tags(path), track.tags)):
                continue
            file_s = length_s(path)
            if file_s is not None and _has_length(file_s, track, end_s, next_gap_s):
                others.remove(path)
                break
        else:
            return False
    return True


def _has_length(file_s: float, track: CueTrack, end_s: float | None, next_gap_s: float) -> bool:
    if end_s is None:
        return True
    length_s = end_s - track.start_s
    slack_s = min(LENGTH_TOLERANCE_S, LENGTH_TOLERANCE_SHARE * length_s)
    return -next_gap_s - slack_s <= file_s - length_s <= track.gap_s + slack_s


def _has_name(path: Path, wanted: Tags) -> bool:
    title = _letters(wanted.title)
    numbers = [int(digits) for digits in re.findall(r"\d+", path.stem)]
    return wanted.track_number in numbers or (bool(title) and title in _letters(path.stem))


def _has_tags(in_file: Tags, wanted: Tags) -> bool:
    if in_file.title and wanted.title:
        return _letters(in_file.title) == _letters(wanted.title)
    return in_file.track_number is not None and in_file.track_number == wanted.track_number


def _letters(text: str | None) -> str:
    return "".join(filter(str.isalnum, (text or "").casefold()))


def _tags(path: Path) -> Tags:
    try:
        return read_tags(path)
    except _UNUSABLE:
        return Tags()


def _length_s(path: Path) -> float | None:
    try:
        with open_range(path) as file, closing(Recording(file)) as recording:
            return recording.stream.duration_s
    except _UNUSABLE:
        return None
