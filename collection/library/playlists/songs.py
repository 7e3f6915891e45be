"""Tells which tracks are one song, and which are the movements of one work, from their tags."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

from collection.grouping.song_titles import is_unspecific, read_title
from collection.text import searchable

SAME_LENGTH_S = 15.0
MOST_NAMES = 2  # An id on more songs than this was copied there by mistake.
_MOVEMENT = re.compile(
    r"(?::| -)\s+(?:[IVXL]+[a-z]?|(?:No\. ?)?\d+[a-z]?|(?:Act|Part|Teil) \w+)[.:,]\s"
)

Track = Mapping[str, Any]  # Its tags, with `artists` as credited and the `recording` that it holds.


def song_keys(tracks: Mapping[int, Track]) -> dict[int, set[Hashable]]:
    """Give each track some keys. Two that share one are the same song."""
    holders: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for track_id, track in tracks.items():
        for key in _keys(track):
            holders[key].append(track_id)
    keys: dict[int, set[Hashable]] = {track_id: set() for track_id in tracks}
    for key, ids in holders.items():
        group = [tracks[track_id] for track_id in ids]
        if _is_misleading(key[0], group):
            continue
        # Namesakes that are tagged as different works are different songs.
        works = _told_apart(group) if key[0] == "title" else [None] * len(ids)
        for track_id, work in zip(ids, works, strict=True):
            keys[track_id].add((key, work))
    return keys


def work_of(track: Track) -> Hashable | None:
    """Return what the movements of one performance share. A song may be tagged as its own work."""
    if not track["work"] or not _movement(track):
        return None
    # An untagged heap is one album, and may hold several players' performances.
    performance = track["album_id"], None if track["album"] else track["artist"]
    return "performance", _plain(_work(track)), _plain(track["composer"]), performance


def _plain(text: str | None) -> str:
    return re.sub(r"[\W_]", "", searchable(text or ""))


def _work(track: Track) -> str:
    """MusicBrainz names a movement's work as "Trio in G: II. Largo"."""
    return _MOVEMENT.split(track["work"])[0]


def _name(track: Track) -> str:
    return read_title(track["title"] or "")[0]


def _movement(track: Track) -> str:
    """Return the name less the work's, or else the track's number. A whole work has none."""
    if not track["title"]:
        return f"#{track['track_number']}"
    return _name(track).removeprefix(read_title(_work(track))[0])


def _keys(track: Track) -> Iterator[tuple[str, ...]]:
    for name in ("isrc", "musicbrainz_id", "composition_id"):
        if len(set(value := _plain(track[name]))) > 1:
            yield name, value
    if track["work"] and track["title"] and track["composer"]:
        yield "work", _plain(_work(track)), _plain(track["composer"]), _movement(track)
    if (name := _name(track)) and not is_unspecific(name):
        yield from (("title", name, searchable(artist)) for artist in track["artists"])


def _is_misleading(kind: str, group: Sequence[Track]) -> bool:
    if kind in ("title", "work"):  # Two pieces of one album may have the very same title.
        titled = {(t["album_id"], t["title"], t["recording"]) for t in group if t["album"]}
        return len({row[:2] for row in titled}) < len(titled)
    lengths_s = [track["duration_s"] or 0 for track in group]
    is_one_recording = max(lengths_s) - min(lengths_s) < SAME_LENGTH_S
    is_on_one_album = len({track["album_id"] for track in group}) == 1
    is_copied = is_on_one_album and len(set(map(_name, group))) > MOST_NAMES
    return is_copied or not (is_one_recording or kind == "composition_id")


def _told_apart(group: Sequence[Track]) -> list[Hashable]:
    for values in ([t["composition_id"] for t in group], [_plain(t["work"]) for t in group]):
        if len(set(filter(None, values))) > 1:
            return list(values)
    return [None] * len(group)
