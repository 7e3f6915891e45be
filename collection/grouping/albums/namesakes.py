"""Tells apart the albums that share a title and a folder."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

from collection.grouping.albums.placing import Placed, clashes, songs_by_place

FEWEST_UNNUMBERED = 3  # An artist with fewer unnumbered tracks may be on a compilation.
MOST_DISCS = 10  # Of a compilation in one folder whose tags do not number them.
MOST_NAMESAKES = 50  # More than that is a heap of singles with one word for their album.

Group = list[Placed]


def told_apart(group: Group) -> list[Group]:
    """Divide by artist, year or release id, but only where the track numbers show two albums.

    Tags are uneven within one album too: a best-of has many years, and a tagger matches only some.
    """
    if not group[0].title:
        return [group]
    if not any(one.track["track_number"] for one in group):
        return _unnumbered(group)
    parts = _strays(group)
    for divide in (_by_artist, lambda g: _by_tag(g, "year"), lambda g: _by_tag(g, "release_id")):
        parts = [new for part in parts for new in (divide(part) if clashes(part) else [part])]
    return parts


def _grouped(group: Group, key: Callable[[Placed], Hashable]) -> list[Group]:
    parts = defaultdict(list)
    for one in group:
        parts[key(one)].append(one)
    return sorted(parts.values(), key=len, reverse=True)


def _strays(group: Group) -> list[Group]:
    """Divide a few tracks of albums from different years, whose numbers happen not to clash."""
    years = _grouped(group, lambda one: one.track["year"])
    numbers = {one.track["track_number"] or 0 for one in group}
    if not all(one.track["year"] for one in group) or len(numbers) == max(numbers) > 2:
        return [group]
    owners = [{one.track["album_artist"] for one in part} for part in years]
    have_own_artists = all(map(all, owners)) and len(set().union(*owners)) == len(years)
    is_self_titled = all(one.key == one.owner for one in group)
    span = max(p[0].track["year"] for p in years) - min(p[0].track["year"] for p in years)
    return (
        years
        if have_own_artists or (is_self_titled and span > 1 and not clashes(group))
        else [group]
    )


def _unnumbered(group: Group) -> list[Group]:
    parts = _grouped(group, lambda one: one.owner)
    if not all(one.track["album_artist"] for one in group):
        is_compiled = any(one.track["is_compilation"] for one in group)
        parts = [group] if is_compiled or len(parts[-1]) < FEWEST_UNNUMBERED else parts
    return [album for part in parts for album in _self_titled_by_year(part)]


def _self_titled_by_year(group: Group) -> list[Group]:
    years = _grouped(group, lambda one: one.track["year"])
    is_dated = all(one.track["year"] for one in group) and len(years[-1]) > 1
    return years if is_dated and group[0].key == group[0].owner else [group]


def _by_artist(group: Group) -> list[Group]:
    owners = _grouped(group, lambda one: one.owner)
    if all(one.track["album_artist"] for one in group):
        return owners if sum(map(clashes, owners)) < clashes(group) else [group]
    if clashes(group) > MOST_DISCS * len(songs_by_place(group)):
        return owners
    albums = _founded(owners)
    # Stray tracks of many artists' namesakes leave gaps. A compilation's untagged discs do not.
    is_stray = not _is_dense(group) and 3 * clashes(group) > len(songs_by_place(group))
    is_compiled = any(one.track["is_compilation"] for one in group)
    return owners if len(albums) == 1 and is_stray and not is_compiled else albums


def _by_tag(group: Group, name: str) -> list[Group]:
    return _founded(_grouped(group, lambda one: one.track[name]))


def _is_dense(group: Sequence[Placed]) -> bool:
    numbers = {(one.track["track_number"] or 0) % 100 for one in group}
    return 2 * len(numbers) > max(numbers)


def is_whole(group: Sequence[Placed]) -> bool:
    """Tell whether tracks could be most of an album on their own."""
    return _is_dense(group) and not clashes(group)


def _founded(parts: list[Group]) -> list[Group]:
    """Let each part that is an album by itself found one. The other parts go where they fit."""
    albums: list[Group] = []
    others: list[Group] = []
    for part in parts:
        is_apart = (
            len(parts) <= MOST_NAMESAKES
            and is_whole(part)
            and all(clashes(album + part) for album in albums)
        )
        (albums if is_apart else others).append(part)
    if len(albums) < 2 or sum(map(len, albums)) <= sum(map(len, others)):
        return [[one for part in parts for one in part]]
    for one in (one for part in others for one in part):
        year = one.track["year"]
        min(
            albums, key=lambda a: (clashes([*a, one]) - clashes(a), a[0].track["year"] != year)
        ).append(one)
    return albums
