"""Works out where each track stands: in which album's folder, on which disc, and as which song."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from os.path import splitext
from typing import Any

from collection.discs import is_format, named_disc, numbered_part, of_side
from collection.text import searchable

SAME_LENGTH_S = 2.0
_DISC_AND_TRACK = re.compile(r"(?<![\d.-])(\d{1,2})[-._]?(\d\d)(?!\d)")

Track = Mapping[str, Any]
Place = tuple[int, int | None]  # The disc and the track number.


@dataclass(eq=False)
class Placed:
    track: Track
    folder: str  # The album's own, above or without any disc's name.
    title: str  # The album's, without its disc.
    named_disc: int | None  # As a title or a path gives it.

    @property
    def key(self) -> str:
        return searchable(self.title)

    @property
    def owner(self) -> str:
        return searchable(self.track["album_artist"] or self.track["lead_artist"])

    @property
    def place(self) -> Place:
        return self.named_disc or self.track["disc_number"] or 1, self.track["track_number"]


def split_path(path: str) -> tuple[str, str]:
    """Divide a path at its last separator, of whichever system."""
    cut = path.rfind("/") if "/" in path else path.rfind("\\")
    return path[: max(cut, 0)], path[cut + 1 :]


def placed(track: Track) -> Placed:
    return Placed(track, *_read(split_path(track["path"])[0], track["album"] or ""))


@lru_cache(maxsize=1 << 14)
def _read(folder: str, title: str) -> tuple[str, str, int | None]:
    in_title, number = named_disc(title), None
    is_only_a_disc = in_title and not in_title.rest  # As "Disco 2" and "LP1" are.
    while True:
        parent, name = split_path(folder)
        disc = None if is_only_a_disc and title.lower() in name.lower() else named_disc(name)
        if disc:  # A disc within another is its side.
            number = of_side(disc.number, number) if number else disc.number
        if not parent or not ((disc and not disc.rest) or is_format(name)):
            break
        folder = parent
    if disc and disc.rest:
        is_within_its_own = searchable(disc.rest) in searchable(split_path(parent)[1])
        folder = parent if is_within_its_own else folder.removesuffix(name) + disc.rest
    if in_title and in_title.rest:
        return folder, in_title.rest, in_title.number
    return folder, title, number


def join_numbered_folders(tracks: Iterable[Placed]) -> None:
    """Take sibling folders such as "1" and "2" for discs, if their tracks name one album."""
    by_folder: dict[tuple[str, str], list[Placed]] = defaultdict(list)
    for one in tracks:
        if one.title and not one.named_disc and numbered_part(split_path(one.folder)[1]):
            by_folder[one.folder, one.key].append(one)
    siblings: dict[tuple[object, ...], list[Placed]] = defaultdict(list)
    for (folder, title), held in by_folder.items():
        [(artist, count)] = Counter(one.owner for one in held).most_common(1)
        parent, name = split_path(folder)
        # A discography may be numbered too.
        year = held[0].track["year"] if title == artist or title in searchable(name) else None
        siblings[parent, title, 2 * count > len(held) and artist, year] += held
    for group in siblings.values():
        numbers = [numbered_part(split_path(one.folder)[1]) for one in group]
        has_tags = len({one.track["disc_number"] for one in group}) > 1
        for one, number in zip(group, numbers, strict=True) if len(set(numbers)) > 1 else ():
            one.folder, one.named_disc = split_path(one.folder)[0], None if has_tags else number


def name_discs_by_files(group: Sequence[Placed]) -> None:
    """Take the discs from names such as "2-01 Dusk.flac" or "Hours CD2.ape", if all have one."""
    discs = [_disc_in_file_name(one.track) for one in group]
    if len({one.place[0] for one in group}) == 1 and all(discs) and len(set(discs)) > 1:
        for one, disc in zip(group, discs, strict=True):
            one.named_disc = disc


def _disc_in_file_name(track: Track) -> int | None:
    stem = _stem(track)
    if disc := named_disc(stem):
        return disc.number
    pairs = ((int(disc), int(number)) for disc, number in _DISC_AND_TRACK.findall(stem))
    return next((disc for disc, number in pairs if number == track["track_number"]), None)


def _stem(track: Track) -> str:
    return splitext(split_path(track["path"])[1])[0]


def are_two_formats(first: Track, second: Track) -> bool:
    return bool(splitext(first["path"])[1].lower() != splitext(second["path"])[1].lower())


def song_name(track: Track) -> str:
    return searchable(track["title"] or _stem(track))


def is_same_song(first: Track, second: Track) -> bool:
    """Tell whether two files are copies, or else one song by its name in two formats."""
    if first["recording"] == second["recording"]:
        return True
    is_as_long = abs((first["duration_s"] or 0) - (second["duration_s"] or 0)) < SAME_LENGTH_S
    is_named_alike = are_two_formats(first, second) and song_name(first) == song_name(second)
    return is_as_long and is_named_alike and not (first["is_version"] or second["is_version"])


def songs_by_place(group: Iterable[Placed]) -> dict[Place, list[Placed]]:
    """Return the different songs that claim each numbered place."""
    songs: dict[Place, list[Placed]] = defaultdict(list)
    for one in group:
        there = songs[one.place] if one.track["track_number"] else None
        if there is not None and not any(is_same_song(one.track, o.track) for o in there[:50]):
            there.append(one)
    return songs


def clashes(group: Iterable[Placed]) -> int:
    """Count the songs whose place another song has already."""
    return sum(len(songs) - 1 for songs in songs_by_place(group).values())
