"""The part of `Library` that makes playlists and delivers them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from collection.paths import PathName, absolute
from collection.results import PushSummary
from collection.store import lookup
from collection.store.engine.database import Database
from collection.store.lookup import TrackName
from collection.table import Table


class PlaylistMethods:
    _database: Database

    def make_playlist(
        self,
        *seeds: TrackName,
        to: TrackName | None = None,
        unlike: TrackName | Sequence[TrackName] = (),
        tags: str | Sequence[str] | None = None,
        cluster: int | None = None,
        where: str | None = None,
        by: str | Mapping[str, float] = "all",
        limit: int | None = None,
        minutes: float | None = None,
        order: Literal["smooth", "shuffle", "ability"] | None = None,
        seed: int | None = None,
        save: str | None = None,
    ) -> Table:
        """Choose tracks for a playlist, with no song twice and with artists and albums spaced out.

        Args:
            seeds: The tracks to sound like, each as an id, a path, or words from the tags.
            to: Make a path that drifts from the one seed to this track.
            unlike: Tracks to keep away from.
            tags: Keep to the tracks that have all these automatic tags.
            cluster: Keep to the tracks of the cluster with this id.
            where: Keep to the tracks that meet this SQL condition on the view `tracks`.
            by: "all", a facet, or a weight for each of several facets.
            limit: The most tracks. With no `minutes` either, it is 25.
            minutes: About how long it should last.
            order: "smooth" makes neighbours fit. The default begins with the most alike.
            seed: A number that gives the same playlist again. With none, each call varies.
            save: Keep the recipe under this name, for `export` and `push` to make afresh.

        Example:
            library.make_playlist("so what", to="paranoid", minutes=60)
        """
        from collection.library.playlists import mixes
        from collection.library.playlists import request as recipes

        shunned = (
            unlike if isinstance(unlike, Sequence) and not isinstance(unlike, str) else [unlike]
        )
        recipe = recipes.Recipe(
            tuple(dict.fromkeys(map(self._find, seeds))),
            None if to is None else self._find(to),
            tuple(map(self._find, shunned)),
            tuple([tags] if isinstance(tags, str) else tags or ()),
            *(None if cluster is None else int(cluster), where, by, limit, minutes, order, seed),
        )
        made = mixes.make(self._database, recipe)
        if save is not None:
            recipes.save(self._database, save, recipe)
        return made

    def smooth(self, tracks: Table) -> Table:
        """Reorder a listing so that neighbours fit in sound, tempo and key.

        Args:
            tracks: Any table with a `track_id` column.

        Example:
            library.smooth(library.top(limit=50))
        """
        from collection.library.playlists.mixes import smoothed

        return smoothed(self._database, tracks)

    def saved_playlists(self) -> Table:
        """List the saved playlists, each with its recipe as JSON."""
        from collection.library.playlists.request import listed

        return listed(self._database)

    def drop_playlist(self, name: str) -> None:
        """Delete a saved playlist.

        Args:
            name: The name that it was saved under.
        """
        from collection.library.playlists.request import drop

        drop(self._database, name)

    def playlist(
        self,
        tracks: Iterable[int | Mapping[str, Any]],
        *,
        relative_to: PathName | None = None,
        path_map: Mapping[str, str] | None = None,
    ) -> str:
        """Return the text of an extended M3U file.

        Args:
            tracks: Track ids, or a table or rows with a `track_id` or a `path`.
            relative_to: Write the paths from this folder.
            path_map: For each local folder, where the player sees it.

        Example:
            library.playlist(library.top(limit=50), relative_to="~/Music")
        """
        from collection.library.playlists.m3u import addressing_of, playlist

        return playlist(self._database, tracks, addressing_of(relative_to, path_map))

    def export(
        self,
        folder: PathName,
        *,
        format: Literal["m3u", "rekordbox"] = "m3u",
        relative_to: PathName | None = None,
        path_map: Mapping[str, str] | None = None,
        limit: int = 100,
        depth: int | None = None,
    ) -> Table:
        """Write the rankings, clusters and saved playlists, and list what became of each file.

        Args:
            folder: Where to write. Only files that an export wrote are ever replaced or deleted.
            format: M3U files, or one XML file for Rekordbox.
            relative_to: Write the paths from this folder, and not from the playlists' own.
            path_map: For each local folder, where the player sees it.
            limit: The length of each ranking.
            depth: How many levels of each tree to write, or None for all.

        Example:
            library.export("~/Music/Playlists")
        """
        from collection.library.playlists.export import export
        from collection.library.playlists.m3u import addressing_of
        from collection.library.playlists.selection import selection

        chosen, addressing = (
            selection(self._database, limit, depth),
            addressing_of(relative_to, path_map),
        )
        return export(self._database, chosen, absolute(folder), format, addressing)

    def push(
        self,
        url: str,
        *,
        user: str,
        password: str,
        dry_run: bool = False,
        limit: int = 100,
        depth: int | None = None,
    ) -> PushSummary:
        """Keep the playlists of `export` current on a Subsonic server, and touch no others.

        Args:
            url: The server's address, such as http://localhost:4533.
            user: Your name on it.
            password: Your password, which is neither stored nor printed.
            dry_run: Report what would be done, and change nothing.
            limit: The length of each ranking.
            depth: How many levels of each tree to send, or None for all.

        Example:
            library.push("http://localhost:4533", user="me", password=getpass()).unmatched
        """
        from collection.exchange.subsonic import Subsonic
        from collection.library.playlists.push import push
        from collection.library.playlists.selection import selection

        server = Subsonic(url, user, password)
        return push(self._database, selection(self._database, limit, depth), server, dry_run)

    def _find(self, track: TrackName) -> int:
        with self._database.reading() as connection:
            return lookup.find_track(connection, track)
