"""Finds a track among a server's songs: by its file's size, by its path, and by its tags.

None is enough alone. Navidrome invents each path from the tags, and so gives two editions one path;
files of one length and a constant bit rate have one size; and a server may hold converted copies.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os.path import commonprefix
from typing import Any, NamedTuple, Self

from collection.paths import folded
from collection.text import searchable

LENGTH_SLACK_S = 3.0
_UNCOMPRESSED = ("wav", "aif", "aiff")  # Their size says no more than their length does.
_NO_ARTIST = "unknownartist"  # What servers put for a missing tag.

Row = Mapping[str, Any]


def _plain(text: object) -> str:
    return re.sub(r"\W", "", searchable(str(text or ""))) or str(text or "")


def _overlap(one: str, other: str) -> bool:
    return one in other or other in one


@dataclass(frozen=True)
class _Recording:
    """A track or a song, in the form in which the two are compared."""

    backward_path: list[str]  # The file's name comes first.
    suffix: str
    size: int | None
    duration_s: float | None
    title: str
    artist: str
    album: str
    place: tuple[int, int | None]  # The disc, and the track's number on it.

    @classmethod
    def of(cls, row: Row, duration: str, disc: str, number: str) -> Self:
        """Read a row, which has the last three fields under the given names."""
        path = folded(str(row.get("path") or ""))
        suffix = str(row.get("suffix") or path.rpartition(".")[2]).lower()
        title, artist, album = (_plain(row.get(tag)) for tag in ("title", "artist", "album"))
        names = title, "" if artist == _NO_ARTIST else artist, album
        place = row.get(disc) or 1, row.get(number)
        backward_path = re.split(r"[/\\]", path)[::-1]
        return cls(backward_path, suffix, row.get("size"), row.get(duration), *names, place)

    @property
    def stem(self) -> str:
        return _plain(self.backward_path[0].rpartition(".")[0])


class Fit(NamedTuple):
    """How well a song fits a track, with the strongest evidence first."""

    is_same_file: bool
    shared_path: int  # How many names, from the file's upwards, are the same.
    is_named_alike: bool
    is_same_album: bool
    is_same_place: bool
    is_same_format: bool


class Songs:
    def __init__(self, songs: Iterable[Row]) -> None:
        self._songs = {
            str(song["id"]): _Recording.of(song, "duration", "discNumber", "track")
            for song in songs
        }
        self._by_path_end: dict[tuple[str, ...], list[str]] = defaultdict(list)
        self._by_title: dict[str, list[str]] = defaultdict(list)
        self._by_size: dict[tuple[int | None, str], list[str]] = defaultdict(list)
        for song_id, song in self._songs.items():
            self._by_path_end[tuple(song.backward_path[:2])].append(song_id)
            self._by_title[song.title].append(song_id)
            self._by_size[song.size, song.suffix].append(song_id)

    def __contains__(self, song_id: str) -> bool:
        return song_id in self._songs

    def find(self, row: Row) -> tuple[str, Fit] | None:
        """Return the id and fit of the song for a row of `tracks`, which may also have a `size`."""
        track = _Recording.of(row, "duration_s", "disc_number", "track_number")
        if not track.duration_s:
            return None
        same_size = self._by_size.get((track.size, track.suffix), []) if track.size else []
        namesakes = self._by_title.get(track.title, []) if track.title else []
        ends = (tuple(track.backward_path[:count]) for count in (1, 2))
        same_end = [song_id for end in ends for song_id in self._by_path_end.get(end, [])]
        is_size_telling = len(same_size) == 1 and track.suffix not in _UNCOMPRESSED
        fits = {}
        for song_id in sorted({*same_size, *namesakes, *same_end}):
            song = self._songs[song_id]
            if abs((song.duration_s or track.duration_s) - track.duration_s) <= LENGTH_SLACK_S:
                fits[song_id] = _fit(track, song, is_size_telling)
        if not fits:
            return None
        best = max(fits.values())
        tied = [song_id for song_id, fit in fits.items() if fit == best]
        is_sure = best.is_same_file or best.is_named_alike or (best.shared_path and len(tied) == 1)
        return (tied[0], best) if is_sure else None


def _fit(track: _Recording, song: _Recording, is_size_telling: bool) -> Fit:
    shared_path = len(commonprefix([track.backward_path, song.backward_path]))
    may_share_artist = _overlap(track.artist, song.artist)
    # A server gives a file with no title its name for one.
    is_called_alike = song.title == (track.title or track.stem) or bool(shared_path)
    could_be_called_alike = is_size_telling and _overlap(track.title, song.title)
    is_same_size = bool(track.size) and (track.size, track.suffix) == (song.size, song.suffix)
    has_names = bool(track.title and track.artist and song.artist)
    return Fit(
        is_same_size and may_share_artist and (is_called_alike or could_be_called_alike),
        shared_path if shared_path >= min(2, len(song.backward_path)) else 0,
        has_names and may_share_artist and track.title == song.title,
        track.album == song.album,
        track.place == song.place,
        track.suffix == song.suffix,
    )
