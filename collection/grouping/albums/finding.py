"""Finds the albums, from the tracks' tags and folders."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from collection.grouping.credits import lead_artist

INPUTS = ("path", "album", "album_artist", "year", "disc_number", "track_number", "release_id")
VARIOUS = "Various Artists"

_DISC = re.compile(
    r"[\s,:_-]*[(\[]?(?<![a-z])(?:cd|dis[ck]|side(?=\W))[\s._-]*(\d{1,2}|(?<=\W)[a-d]|one|two|three)\b"
    r"(?:\s*(?:of|/)\s*\d+)?(?:\s*[:-].*)?[)\]]?$",
    re.IGNORECASE,
)
_VARIOUS = {"various artists", "various", "va", "v.a."}

Track = Mapping[str, Any]


@dataclass(frozen=True)
class Album:
    title: str
    artist: str | None
    year: int | None
    folder: str
    disc_count: int
    is_compilation: bool
    tracks: Sequence[Track]


def find_albums(tracks: Iterable[Track]) -> list[Album]:
    by_place: dict[tuple[str, ...], list[Track]] = defaultdict(list)
    for track in tracks:
        by_place[_folder(track), _title(track).casefold(), track["release_id"] or ""].append(track)
    parts = [part for group in by_place.values() for part in _told_apart(group)]
    # Some players file an album's tracks under their own artists, or its discs far apart.
    joined: dict[object, list[list[Track]]] = defaultdict(list)
    for part in parts:
        groups = joined[_identity(part) or id(part)]
        home = next((album for album in groups if not _places(album) & _places(part)), None)
        if home is None:
            groups.append(part)
        else:
            home += part
    return [_described(group) for groups in joined.values() for group in groups]


def family(track: Track) -> str:
    """Return what all tracks share that can have a bearing on each other's album."""
    if not track["album"]:
        return _folder(track)
    return track["release_id"] or _title(track).casefold()


def _split(path: str) -> tuple[str, str]:
    """Divide a path at its last separator, of whichever system."""
    cut = path.rfind("/") if "/" in path else path.rfind("\\")
    return path[: max(cut, 0)], path[cut + 1 :]


@lru_cache(maxsize=1 << 16)
def _without_disc(name: str) -> tuple[str, str | None]:
    """Divide a name into the rest of it and the disc that it ends with, if any."""
    disc_suffix = _DISC.search(name)
    return (
        (name[: disc_suffix.start()], disc_suffix[1].lower().lstrip("0"))
        if disc_suffix
        else (name, None)
    )


def _folder(track: Track) -> str:
    """Return the album's own folder, above or without any disc's name."""
    folder = _split(track["path"])[0]
    parent, name = _split(folder)
    rest = _without_disc(name)[0]
    return folder[: len(folder) - len(name) + len(rest)] if rest else parent


def _title(track: Track) -> str:
    return str(_without_disc(track["album"] or "")[0] or track["album"] or "")


def _disc(track: Track) -> str:
    folder = _split(_split(track["path"])[0])[1]
    named = _without_disc(track["album"] or "")[1] or _without_disc(folder)[1]
    return named or str(track["disc_number"] or 1)


def _places(tracks: Sequence[Track]) -> set[tuple[str, int | None]]:
    return {(_disc(track), track["track_number"]) for track in tracks}


def _told_apart(group: list[Track]) -> list[list[Track]]:
    """Divide the namesakes of one folder by their artists, unless they make one compilation."""
    if not group[0]["album"]:
        return [group]
    by_artist: dict[str, list[Track]] = defaultdict(list)
    numbered = [track for track in group if track["track_number"]]
    is_clashing = len(_places(numbered)) < 0.75 * len(numbered)
    is_owned = all(track["album_artist"] for track in group)
    for track in group:
        lead = lead_artist(track["artist"]) if is_clashing and not track["is_compilation"] else ""
        owner = track["album_artist"] if is_owned and (is_clashing or not numbered) else lead
        by_artist[(owner or lead).casefold()].append(track)
    return list(by_artist.values())


def _identity(group: Sequence[Track]) -> tuple[object, ...] | None:
    if not group[0]["album"]:
        return None
    if group[0]["release_id"]:
        return (group[0]["release_id"],)
    artist = _artist(group)
    year = None if artist == VARIOUS else _commonest(track["year"] for track in group)
    return _title(group[0]).casefold(), (artist or "").casefold(), year


def _commonest(values: Iterable[Any]) -> Any:
    return next((value for value, _ in Counter(filter(None, values)).most_common(1)), None)


def _artist(group: Sequence[Track]) -> str | None:
    owners = Counter(track["album_artist"] for track in group if track["album_artist"])
    if not owners and any(track["is_compilation"] for track in group):
        return VARIOUS
    named = owners or Counter(lead_artist(track["artist"]) for track in group if track["artist"])
    if not named:
        return None
    [(artist, count)] = named.most_common(1)
    return VARIOUS if 2 * count <= named.total() or artist.casefold() in _VARIOUS else str(artist)


def _described(group: Sequence[Track]) -> Album:
    folders = {_split(track["path"])[0] for track in group}
    folder = min(folders) if len(folders) == 1 else _commonest(map(_folder, group)) or ""
    artist = _artist(group)
    return Album(
        title=_commonest(map(_title, group)) or _split(_folder(group[0]))[1] or "Untitled",
        artist=artist,
        year=_commonest(track["year"] for track in group),
        folder=folder,
        disc_count=len(set(map(_disc, group))),
        is_compilation=artist == VARIOUS or all(track["is_compilation"] for track in group),
        tracks=group,
    )
