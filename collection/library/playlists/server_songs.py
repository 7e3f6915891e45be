"""Matches the library's tracks to a Subsonic server's songs, unless its listing is incomplete.

A server that is scanning, or whose drive is away, lists only some of its songs and does not say so.
Playlists that were made from such a listing would lose their tracks.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass

from collection.errors import CollectionError
from collection.exchange.song_matching import Songs
from collection.exchange.subsonic import PassingError, Subsonic, retried
from collection.exchange.subsonic_songs import all_songs, is_scanning
from collection.library.playlists.selection import Playlist
from collection.store.engine.database import Database
from collection.store.listings import rows_of
from collection.store.lookup import file_sizes
from collection.store.readonly import run_query
from collection.text import counted, one_line

MOST_LOST = 0.1  # The share of the last push's tracks that may have left the server since.
_TAGS = "path, title, artist, album, duration_s, disc_number, track_number"
_WAY_OUT = "Nothing was changed. Push again later or, to take the list as it is: --force"


@dataclass(frozen=True)
class Matching:
    song_ids: dict[int, str]  # By the track's id.
    unmatched: dict[int, str]  # The path of each other track.
    track_ids: dict[str, int]  # By the song's id. Of the tracks that fit a song, it is the best.

    def of(self, playlist: Playlist) -> list[str]:
        return [self.song_ids[i] for i in playlist.track_ids if i in self.song_ids]


def match(database: Database, songs: Songs, track_ids: Iterable[int]) -> Matching:
    tracks = rows_of(database, "tracks", _TAGS, track_ids)
    sizes = database.read(file_sizes, [track["track_id"] for track in tracks])
    matching, fits = Matching({}, {}, {}), []
    for track in tracks:
        track_id = track["track_id"]
        if found := songs.find(track | {"size": sizes.get(track_id)}):
            matching.song_ids[track_id], fit = found
            fits.append((fit, -track_id))
        else:
            matching.unmatched[track_id] = track["path"]
    matching.track_ids.update((matching.song_ids[-i], -i) for _, i in sorted(fits))
    return matching


def match_all(database: Database, songs: Songs) -> Matching:
    """Match every track that is present."""
    present = run_query(database, "SELECT track_id FROM tracks WHERE status = 'ok'")
    return match(database, songs, present.column("track_id"))


def songs_between_scans(server: Subsonic) -> Songs:
    """List the server's songs, after waiting a few seconds for a scan to end."""

    def refuse_a_scan() -> None:
        if is_scanning(server):
            raise PassingError(
                f"{server.url} is scanning, so its list of songs may be incomplete. {_WAY_OUT}"
            )

    retried(refuse_a_scan)
    songs = Songs(all_songs(server))
    refuse_a_scan()
    return songs


def check_held_songs(server: Subsonic, songs: Songs, held: Mapping[str, Sequence[str]]) -> None:
    """Refuse a listing that lacks songs which the server's own playlists still hold."""
    if unlisted := {i for song_ids in held.values() for i in song_ids if i not in songs}:
        raise _incomplete(server, f"it lacks {counted(len(unlisted), 'song')} of its own playlists")


def check_losses(
    server: Subsonic, matching: Matching, playlists: Iterable[Playlist], last_matched: Set[int]
) -> None:
    """Refuse a listing that has lost many of the last push's tracks, or all of a playlist's."""
    lost = last_matched & matching.unmatched.keys()
    expected = len(lost) + len(last_matched & matching.song_ids.keys())
    if len(lost) > max(1, MOST_LOST * expected):
        raise _incomplete(
            server, f"it lacks {len(lost):,} of the {expected:,} tracks that the last push found"
        )
    for playlist in playlists:
        if not matching.of(playlist) and not lost.isdisjoint(playlist.track_ids):
            raise _incomplete(server, f'it lacks all the tracks of "{one_line(playlist.name)}"')


def _incomplete(server: Subsonic, evidence: str) -> CollectionError:
    return CollectionError(
        f"The list of songs from {server.url} seems incomplete: {evidence}. "
        f"Is it scanning, or is a drive not mounted? {_WAY_OUT}"
    )
