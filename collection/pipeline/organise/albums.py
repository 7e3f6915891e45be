"""The stage that finds the albums and the artists, and ranks them."""

from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cache
from itertools import chain
from statistics import mode
from typing import Any

import numpy as np
from sqlalchemy import Connection

from collection.ability.ranking import artist_standings, group_standings
from collection.features.arrays import IntArray, places_in
from collection.grouping.albums import finding
from collection.grouping.albums.placing import Track
from collection.grouping.credits import Tags, credited
from collection.pipeline.organise import album_rows as albums
from collection.pipeline.organise import standings
from collection.pipeline.organise.copies import Kin
from collection.pipeline.organise.roster import Roster
from collection.store import descriptors
from collection.store.credit_rules import read_credit_rules
from collection.text import one_line

INPUTS = (*finding.INPUTS, "title", "artist", "is_compilation", "duration_s", "likeliest_style")


def update(
    connection: Connection, roster: Roster, changed: Set[int], ranked: IntArray, kin: Kin
) -> None:
    """Give each present track a standing in its album, and rank the artists and the albums.

    Only the albums near tracks that came, went or `changed` are found again. `ranked` holds rows
    of the roster, the best first.
    """
    present = roster.ids[roster.is_present]
    stood, albums_before = standings.read_album_ids(connection)
    places = places_in(stood, roster.ids)
    standings.drop_standings(connection, np.setdiff1d(stood, present, assume_unique=True).tolist())
    standings.add_standings(connection, roster.ids[roster.is_present & (places < 0)].tolist())
    album_of = np.append(albums_before, 0)[places] * roster.is_present  # With 0 for none.
    changed = {*changed, *(other for i in kin.copies.keys() & changed for other in kin.copies[i])}
    is_unsettled = roster.is_present & ((album_of == 0) | np.isin(roster.ids, list(changed)))
    album_ids, sizes = albums.read_sizes(connection)
    settled = np.bincount(album_of[~is_unsettled], minlength=album_ids.max(initial=0) + 1)
    broken = set(album_ids[settled[album_ids] != sizes].tolist())
    names = albums.read_credited(connection)
    if broken or is_unsettled.any():
        unsettled = roster.ids[is_unsettled].tolist()
        moved = _regroup(connection, roster.ids, album_of, unsettled, broken, kin)
        album_of[places_in(roster.ids, np.array(list(moved), np.int64))] = list(moved.values())
        names = _credit(connection, roster, set(unsettled), names)
    columns: list[Any] = [roster.ids[ranked], roster.ability[ranked], roster.confidence[ranked]]
    artists = list(map(names.__getitem__, _tags(roster, ranked)))
    credits = np.repeat(np.arange(len(ranked)), np.fromiter(map(len, artists), np.int64))
    by_artist = artist_standings([*chain.from_iterable(artists)], *(c[credits] for c in columns))
    albums.replace_artists(connection, by_artist)
    by_album = group_standings(album_of[ranked], *columns).items()
    albums.write_album_ranks(connection, sorted(by_album, key=lambda pair: -pair[1].ability))


def _regroup(
    connection: Connection,
    ids: IntArray,
    album_of: IntArray,
    unsettled: Sequence[int],
    broken: Set[int],
    kin: Kin,
) -> dict[int, int]:
    """Find and store the albums of all tracks that could share one with these. Return their ids."""
    tracks = descriptors.read_tracks(connection, INPUTS, unsettled)
    families = albums.read_families(connection)
    keys = {key for track in tracks.values() for key in _family([track])}
    dissolved = _related(families, keys.union(*(families[i] for i in broken)))
    is_due = np.isin(album_of, list(dissolved)) | np.isin(ids, unsettled)
    before = dict(zip(ids[is_due].tolist(), album_of[is_due].tolist(), strict=True))
    tracks |= descriptors.read_tracks(connection, INPUTS, before.keys() - tracks.keys())
    lead_artist = cache(read_credit_rules(connection).lead_artist)
    for track_id, track in tracks.items():
        copies = kin.copies.get(track_id, [track_id])
        track |= {"recording": min(copies), "copy_rank": copies.index(track_id)}
        track |= {
            "is_version": track_id in kin.versions,
            "lead_artist": lead_artist(track["artist"]),
        }
    rows: dict[int, dict[str, Any]] = {}
    places: dict[int, tuple[int, int, bool]] = {}
    found = finding.find_albums(map(tracks.__getitem__, before))
    for album in sorted(found, key=lambda album: -len(album.members)):
        members = {member.track["track_id"]: member for member in album.members}
        heirs = [before[i] for i in members if before[i] and before[i] not in rows]
        album_id = mode(heirs) if heirs else albums.add_album(connection)
        places |= {i: (album_id, m.disc_number or 0, m.is_spare) for i, m in members.items()}
        rows[album_id] = _row(album) | {"album_id": album_id}
    albums.replace_albums(connection, dissolved, list(rows.values()))
    standings.write_albums(connection, places)
    return {track_id: place[0] for track_id, place in places.items()}


def _family(tracks: Iterable[Track]) -> list[str]:
    return sorted({one_line(key) for track in tracks for key in finding.family(track)})


def _related(families: Mapping[int, Sequence[str]], keys: set[str]) -> set[int]:
    """Return the albums that have any of these keys, or that share one with an album that does."""
    while True:
        related = {i for i, family in families.items() if not keys.isdisjoint(family)}
        if keys >= (reached := {key for i in related for key in families[i]}):
            return related
        keys |= reached


def _row(album: finding.Album) -> dict[str, Any]:
    tracks = album.tracks
    styles = list(filter(None, (track["likeliest_style"] for track in tracks)))
    return vars(album) | {
        "family": "\n".join(_family(member.track for member in album.members)),
        "cover_track_id": min(track["track_id"] for track in tracks),
        "track_count": len(tracks),
        "spare_count": len(album.members) - len(tracks),
        "duration_s": sum(track["duration_s"] or 0 for track in tracks),
        "style": mode(styles) if styles else None,
    }


def _tags(roster: Roster, rows: IntArray) -> list[Tags]:
    columns = (column[rows].tolist() for column in (roster.artist, roster.artists, roster.title))
    return list(zip(*columns, strict=True))


def _credit(
    connection: Connection, roster: Roster, unsettled: Set[int], before: Mapping[Tags, list[str]]
) -> dict[Tags, list[str]]:
    """Work out whom all the tags name, and write the credits that are new or now read otherwise."""
    rows = np.flatnonzero(roster.is_present)
    tags = _tags(roster, rows)
    names = credited(tags, read_credit_rules(connection))
    differing = {tagged for tagged in names if before.get(tagged) != names[tagged]}
    pairs = zip(roster.ids[rows].tolist(), tags, strict=True)
    due = {i: names[tagged] for i, tagged in pairs if i in unsettled or tagged in differing}
    albums.replace_credits(connection, due)
    albums.write_credited(connection, names)
    return names
