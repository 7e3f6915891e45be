"""Gathers tracks into albums, and describes each one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from collection.discs import BONUS
from collection.grouping.albums.namesakes import MOST_NAMESAKES, Group, is_whole, told_apart
from collection.grouping.albums.placing import (
    Placed,
    Track,
    are_two_formats,
    clashes,
    is_same_song,
    join_numbered_folders,
    name_discs_by_files,
    placed,
    song_name,
    split_path,
)
from collection.text import searchable

# A track also has its `lead_artist`, and `is_version`. Copies share a `recording`, and the best of
# them has the least `copy_rank`.
INPUTS = ("path", "album", "album_artist", "year", "disc_number", "track_number", "release_id")
VARIOUS = "Various Artists"
NEARLY_ALL = 0.8  # An artist with this share of a flagged compilation's tracks owns it.

_VARIOUS = {"various artists", "various", "va", "v.a."}


@dataclass(frozen=True)
class Member:
    track: Track
    disc_number: int | None  # None where the tag is right.
    is_spare: bool  # The album holds a better copy of it.


@dataclass(frozen=True)
class Album:
    title: str
    artist: str | None
    year: int | None
    folder: str
    disc_count: int
    is_compilation: bool
    members: Sequence[Member]

    @property
    def tracks(self) -> list[Track]:
        """One track for each of its songs."""
        return [member.track for member in self.members if not member.is_spare]


def find_albums(tracks: Iterable[Track]) -> list[Album]:
    every = sorted(map(placed, tracks), key=lambda one: one.track["path"])
    join_numbered_folders(every)
    # A WAV often has no tags, and lies beside its tagged copy.
    tagged = {(one.folder, one.track["recording"]): one for one in every if one.title}
    by_folder: dict[tuple[str, str], Group] = defaultdict(list)
    for one in every:
        home = one if one.title else tagged.get((one.folder, one.track["recording"]), one)
        one.title = home.title
        by_folder[one.folder, one.key].append(one)
    for group in by_folder.values():
        if clashes(group):
            name_discs_by_files(group)
    parts = [part for group in by_folder.values() for part in told_apart(group)]
    return list(map(_described, _joined(parts)))


def family(track: Track) -> set[str]:
    """Return what a track shares with every other that can have a bearing on its album."""
    one = placed(track)
    return {one.key, track["release_id"] or one.key} if one.title else {one.folder}


def _joined(parts: Sequence[Group]) -> list[Group]:
    """Join an album's parts that lie far apart: its discs, its formats, or each artist's tracks."""
    albums: dict[object, list[Group]] = defaultdict(list)
    founded = []
    for part in parts:
        keys = list(_keys(part))
        candidates = (album for key in keys for album in albums[key][-MOST_NAMESAKES:])
        if (home := next((album for album in candidates if _fits(part, album)), None)) is None:
            founded.append(home := part)
        else:
            home += part
        for key in keys:
            if not any(album is home for album in albums[key]):
                albums[key].append(home)
    return founded


def _keys(part: Group) -> Iterator[object]:
    if part[0].title:
        yield from sorted(_release_ids(part))
        is_a_share = not _values(part, "album_artist") and (len(part) < 3 or not is_whole(part))
        if is_a_share and _values(part, "is_compilation"):
            yield part[0].key, searchable(VARIOUS)
        yield part[0].key, searchable(_artist(part) or "")


def _fits(part: Group, album: Group) -> bool:
    if clashes(album + part) > clashes(album) + clashes(part):
        return False
    if _release_ids(part) & _release_ids(album):
        return True
    years = [_commonest(_values(group, "year")) for group in (part, album)]
    is_compiled = all(_values(g, "is_compilation") or _artist(g) == VARIOUS for g in (part, album))
    if all(years) and years[0] != years[1] and not is_compiled:
        return False
    if _values(part, "track_number") or _values(album, "track_number"):
        return True
    is_another_disc = not {one.place for one in part} & {one.place for one in album}
    return is_another_disc or bool({*_values(part, "recording")} & {*_values(album, "recording")})


def _values(group: Group, name: str) -> list[Any]:
    return [one.track[name] for one in group if one.track[name]]


def _release_ids(group: Group) -> set[str]:
    return set(_values(group, "release_id"))


def _commonest(values: Iterable[Any]) -> Any:
    return next((value for value, _ in Counter(filter(None, values)).most_common(1)), None)


def _artist(group: Group) -> str | None:
    owners = _values(group, "album_artist")
    names = owners or _values(group, "lead_artist")
    is_flagged = not owners and bool(_values(group, "is_compilation"))
    if not names or (is_flagged and len(group) == 1):
        return VARIOUS if is_flagged else None
    plain = [f" {searchable(name)} " for name in names]
    counts = Counter(plain)
    leading = min(counts, key=lambda name: (-counts[name], len(name)))
    share = sum(count for name, count in counts.items() if leading in name) / len(names)
    if share <= 0.5 or (is_flagged and share < NEARLY_ALL) or leading.strip() in _VARIOUS:
        return VARIOUS
    return str(names[plain.index(leading)])


def _disc_numbers(group: Group) -> list[int | None]:
    """Number the discs by their names, unless the tags tell them apart or there is only one."""
    discs = {one.place[0] for one in group}
    if len(discs) == 1:
        lone = (one.track["disc_number"] or one.named_disc for one in group)
        return [None if number == BONUS else number for number in lone]
    tagged = [(one.track["disc_number"], one.place[1]) for one in group]
    is_tagged_well = all(disc for disc, _ in tagged) and len({disc for disc, _ in tagged}) > 1
    if is_tagged_well and len(set(tagged)) == len({one.place for one in group}):
        return [disc for disc, _ in tagged]
    bonus = max(discs - {BONUS}) + 1
    return [bonus if one.place[0] == BONUS else one.place[0] for one in group]


def _spares(group: Group) -> set[Placed]:
    """Find the lesser copies. A recording that comes again under another number is no spare."""
    kept: dict[object, list[Placed]] = defaultdict(list)
    spares = set()
    for one in sorted(group, key=lambda one: (not one.track["album"], one.track["copy_rank"])):
        keys = one.track["recording"], song_name(one.track)
        rivals = (other for key in keys for other in kept[key][:50])
        if any(is_same_song(one.track, o.track) and _may_share_a_place(one, o) for o in rivals):
            spares.add(one)
        else:
            for key in keys:
                kept[key].append(one)
    return spares


def _may_share_a_place(first: Placed, second: Placed) -> bool:
    """Two formats of one album may be numbered in two ways."""
    is_unnumbered = not (first.place[1] and second.place[1])
    return (
        first.place == second.place or is_unnumbered or are_two_formats(first.track, second.track)
    )


def _described(group: Group) -> Album:
    discs, spares = _disc_numbers(group), _spares(group)
    members = [
        Member(one.track, None if disc == one.track["disc_number"] else disc, one in spares)
        for one, disc in zip(group, discs, strict=True)
    ]
    listed = [one for one in group if one not in spares]
    folders = {split_path(one.track["path"])[0] for one in listed}
    artist = _artist(listed)
    return Album(
        title=_commonest(one.title for one in listed)
        or split_path(group[0].folder)[1]
        or "Untitled",
        artist=artist,
        year=_commonest(_values(group, "year")),
        folder=min(folders) if len(folders) == 1 else _commonest(o.folder for o in listed) or "",
        disc_count=len(
            {disc or 1 for one, disc in zip(group, discs, strict=True) if one not in spares}
        ),
        is_compilation=artist == VARIOUS or all(one.track["is_compilation"] for one in listed),
        members=members,
    )
