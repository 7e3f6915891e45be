"""The Python front: each method turns its arguments into a request, and hands that to a room.

A room that needs SciPy, numba or the decoders is imported by its method, to keep listings quick.
"""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, Literal, Self

from numpy.typing import NDArray

from collection.library.arguments import request_of
from collection.library.audit.listing import audit
from collection.library.audit.request import AuditRequest
from collection.library.clusters import listing as clusters
from collection.library.clusters import trees
from collection.library.clusters.request import TreeRequest
from collection.library.overview import status as overview
from collection.library.playlists import m3u, saved
from collection.library.playlists.request import DeliveryRequest, Order, PlaylistRequest
from collection.library.rankings import listing as rankings
from collection.library.rankings.request import Ranking, RankingRequest
from collection.library.search.request import FindRequest
from collection.library.taste.report import report
from collection.library.taste.request import HistoryRequest
from collection.library.tracks import exclusions
from collection.library.works import listing as works
from collection.paths import PathName, absolute
from collection.pipeline.request import IndexRequest
from collection.results import (
    Audit,
    Comparison,
    Evaluation,
    History,
    HistoryImport,
    ImportSummary,
    IndexSummary,
    Matches,
    Progress,
    PushSummary,
    Status,
    Track,
)
from collection.store.engine.migrate import open_library
from collection.store.lookup import TrackName, find_track
from collection.store.readonly import run_query, with_tags
from collection.table import Page, Table


def _unheeded(_: Progress) -> None:
    pass


class Library:
    """A library in its database, which is created or migrated as needed.

    Whatever cannot be done raises CollectionError.

    Args:
        db: A SQLite file or a postgresql:// URL. The default is COLLECTION_DB, or else a file in
            your data folder.
        create: If False, a library that is not there is an error, and nothing is made.

    Example:
        with Library("music.db") as library:
            library.index("~/Music")
    """

    def __init__(self, db: PathName | None = None, *, create: bool = True) -> None:
        self._database = open_library(db, must_exist=not create)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections to the database."""
        self._database.close()

    def index(
        self,
        *folders: PathName,
        workers: int | None = None,
        scheduler: str | None = None,
        tls: tuple[PathName, PathName, PathName] | None = None,
        path_map: Mapping[str, str] | None = None,
        vocals: bool | None = None,
        stop_after_s: float | None = None,
        file_timeout_s: float | None = None,
        retry_failed: bool = False,
        dry_run: bool = False,
        on_progress: Callable[[Progress], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> IndexSummary:
        """Analyse, rank and cluster the music in folders. Only what changed is analysed.

        Args:
            folders: The folders to index. With none, all the known ones are.
            workers: How many local workers to start. The default is one for each core.
            scheduler: The address of a running Dask cluster to use instead.
            tls: The CA file, certificate and key for a tls:// scheduler.
            path_map: For each local folder, where the cluster's workers see it.
            vocals: True declares the folders to be solo singing, and False takes that back.
            stop_after_s: Stop analysing after this long, and rank and cluster what is there.
            file_timeout_s: Give up on a file after this long.
            retry_failed: Try files that failed before, though they have not changed.
            dry_run: Count what would be done, and change nothing.
            on_progress: Called with a Progress as the run goes on.
            should_stop: Once this returns True, the run ends soon and keeps what it has.

        Example:
            library.index("~/Music", stop_after_s=8 * 3600)
        """
        from collection.pipeline.index import index

        return index(self._database, request_of(locals(), IndexRequest))

    def backup(self, file: PathName, *, force: bool = False) -> None:
        """Copy the whole library, as it is at one instant, to a SQLite file. A run may go on.

        Opening a library upgrades it. For a copy from before that, use `collection.backup`.

        Args:
            file: The file to write. It opens as a library, even if this one is in PostgreSQL.
            force: Replace the file if it exists.

        Example:
            library.backup("~/Backups/library.db", force=True)
        """
        from collection.store.engine.backup import back_up

        back_up(self._database, absolute(file), may_replace=force)

    def query(
        self, sql: str, parameters: Mapping[str, Any] | None = None, *, limit: int | None = None
    ) -> Table:
        """Run one query that only reads.

        Args:
            sql: The SELECT statement.
            parameters: The value for each :name in it.
            limit: The most rows to return, or None for all.

        Example:
            library.query("SELECT title FROM tracks WHERE year = :y", {"y": 1990})
        """
        return run_query(self._database, sql, parameters, limit=Page(limit).limit)

    def status(self) -> Status:
        """Report what is indexed, the last runs, and the progress of a running one."""
        return overview.status(self._database)

    def failures(self, *, limit: int | None = None) -> Table:
        """List the files that failed, with the stage and the reason.

        Args:
            limit: The most rows to return, or None for all.
        """
        return overview.failures(self._database, Page(limit))

    def top(
        self,
        of: Ranking = "tracks",
        *,
        cluster: int | None = None,
        where: str | None = None,
        played: bool = False,
        limit: int | None = None,
        tags: str | Sequence[str] | None = None,
    ) -> Table:
        """List the best tracks, singers, artists or albums first.

        Args:
            of: Which ranking to list. By "taste", it is the tracks that you are likeliest to love.
            cluster: Keep to the tracks of the cluster with this id.
            where: Keep to the tracks that meet this SQL condition on the view `tracks`.
            tags: Keep to the tracks that have all these automatic tags, such as "jazz" or "calm".
            played: Leave out sequenced music.
            limit: The most rows to return, or None for all.

        Example:
            library.top(played=True, where="year >= 1990", limit=10)
        """
        request = request_of(locals() | {"page": Page(limit)}, RankingRequest)
        if request.of == "taste":
            from collection.library.taste.suggestions import top_by_taste

            return top_by_taste(self._database, request)
        return rankings.top(self._database, request)

    def track(self, track: TrackName) -> Track:
        """Return one track in full, with its score explained.

        Args:
            track: An id, a path, or words from the tags.

        Example:
            library.track("so what").explanation
        """
        from collection.library.tracks.whole import whole_track

        return whole_track(self._database, self._find(track))

    def similar(
        self, track: TrackName, *, by: str | Mapping[str, float] = "all", limit: int | None = 10
    ) -> Table:
        """List the tracks that are nearest to one.

        Args:
            track: An id, a path, words from the tags, or a file outside the library.
            by: "all", "ability", a facet, or a weight for each of several facets.
            limit: The most rows to return, or None for all.

        Example:
            library.similar(12, by={"timbre": 2, "rhythm": 1})
        """
        from collection.library.search.similar import similar

        return similar(self._database, track, by, Page(limit))

    def find(
        self,
        text: str,
        *,
        cluster: int | None = None,
        where: str | None = None,
        played: bool = False,
        limit: int | None = 20,
        tags: str | Sequence[str] | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> Matches:
        """List the tracks that sound as described, the best fit first.

        The first description with unknown words downloads a text model of 24 MB.

        Args:
            text: Styles, moods, instruments, occasions, "no" or "without", a BPM or a decade.
            cluster: Keep to the tracks of the cluster with this id.
            where: Keep to the tracks that meet this SQL condition on the view `tracks`.
            played: Leave out sequenced music.
            limit: The most rows to return, or None for all.
            tags: Keep to the tracks that have all these automatic tags.
            on_progress: Called with a Progress as the text model is downloaded.

        Example:
            library.find("rainy Sunday piano, no vocals").reading
        """
        from collection.library.search.sounds import find
        from collection.library.search.understanding import understand

        request = FindRequest(text, request_of(locals() | {"page": Page(limit)}, RankingRequest))
        return find(self._database, request, understand(request.text, on_progress or _unheeded))

    def vectors(self, track: TrackName) -> dict[str, NDArray[Any]]:
        """Return a track's vector descriptors by name, without those that it lacks.

        Args:
            track: An id, a path, or words from the tags.

        Example:
            library.vectors(12)["beat_histogram"]
        """
        from collection.library.tracks.media import vectors

        return vectors(self._database, self._find(track))

    def clusters(self, tree: str = "default") -> Table:
        """List a tree's clusters, each directly before its children.

        Args:
            tree: The tree's name.
        """
        return clusters.tree(self._database, tree)

    def cluster_tracks(self, cluster: int, *, limit: int | None = None) -> Table:
        """List a cluster's tracks, the best played first.

        Args:
            cluster: The cluster's id.
            limit: The most rows to return, or None for all.
        """
        return clusters.cluster_tracks(self._database, cluster, Page(limit))

    def build_tree(
        self,
        name: str = "default",
        *,
        by: str | Mapping[str, float] | None = None,
        within: int | None = None,
        where: str | None = None,
        fresh: bool = False,
        tags: str | Sequence[str] | None = None,
    ) -> Table:
        """Build a tree, which `index` then keeps current, and return its clusters.

        With no `by`, `within`, `where` or `tags`, a known tree is rebuilt as it was defined.

        Args:
            name: The tree's name.
            by: "all", a facet, or a weight for each of several facets.
            within: Keep to the tracks of the cluster with this id.
            where: Keep to the tracks that meet this SQL condition on the view `tracks`.
            tags: Keep to the tracks that have all these automatic tags, such as "jazz" or "calm".
            fresh: Keep no earlier division. Otherwise each stands unless a clearly better one
                shows.

        Example:
            library.build_tree("dance", within=12, by="rhythm")
        """
        trees.build_tree(self._database, request_of(locals(), TreeRequest))
        return self.clusters(name)

    def drop_tree(self, name: str) -> None:
        """Delete one of your own trees, with the names that you gave its clusters.

        Args:
            name: The tree's name.
        """
        trees.drop_tree(self._database, name)

    def label(self, cluster: int, name: str | None) -> None:
        """Give a cluster your own name, which it keeps through rebuilds.

        Args:
            cluster: The cluster's id.
            name: The name. None or an empty one brings back the automatic name.

        Example:
            library.label(12, "Sunday morning")
        """
        trees.label(self._database, cluster, name)

    def copies(self, *, limit: int | None = None) -> Table:
        """List the recordings that the library holds more than once, each with its best copy first.

        Args:
            limit: The most recordings to list, or None for all.

        Example:
            sum(row["size_bytes"] for row in library.copies() if not row["is_best"])
        """
        from collection.library.copies.listing import copies

        return copies(self._database, Page(limit))

    def audit(
        self,
        *,
        checks: str | Sequence[str] | None = None,
        delivery: bool = False,
        cluster: int | None = None,
        where: str | None = None,
        tags: str | Sequence[str] | None = None,
        limit: int | None = None,
    ) -> Audit:
        """List what is wrong with the files, the errors first.

        Args:
            checks: List only these findings, such as "lossy_source".
            delivery: Add what only a distributor minds.
            cluster: Keep to the tracks of the cluster with this id.
            where: Keep to the tracks that meet this SQL condition on the view `tracks`.
            tags: Keep to the tracks that have all these automatic tags.
            limit: The most rows to return, or None for all.

        Example:
            library.audit(delivery=True, where="catalogue_number = 'ABC 012'").by_album
        """
        return audit(self._database, request_of(locals() | {"page": Page(limit)}, AuditRequest))

    def credits(
        self,
        *,
        separators: str | Sequence[str] = (),
        whole: str | Sequence[str] = (),
        undo: bool = False,
    ) -> Table:
        """Say how credits are divided into artists, and list all such rules. They apply at once.

        Args:
            separators: Texts at which a credit is always divided.
            whole: Names that are never divided.
            undo: Remove those rules instead.

        Example:
            library.credits(separators="x", whole=["Earth, Wind & Fire"])
        """
        from collection.library.albums.credit_rules import change_rules

        separators, whole = ([t] if isinstance(t, str) else t for t in (separators, whole))
        return change_rules(self._database, separators, whole, undo)

    def works(self, *, limit: int | None = None) -> Table:
        """List the pieces with several performances, those with most first.

        Args:
            limit: The most rows to return, or None for all.
        """
        return works.works(self._database, Page(limit))

    def work(
        self,
        work: int,
        *,
        reference: TrackName | None = None,
        window: int | None = None,
        marks_s: Sequence[float] | None = None,
        plot: PathName | None = None,
    ) -> Comparison:
        """Compare the timing of a work's performances.

        Another reference or window aligns the audio again, and stores nothing.

        Args:
            work: The work's id.
            reference: The track to align the others to. The default is the shortest.
            window: The analysis window in samples at 22,050 Hz, from 1024 to 4096.
            marks_s: The times of beats or phrases in the reference.
            plot: A PNG, SVG or PDF file to draw the curves in.

        Example:
            library.work(1, plot="timing.png").passages
        """
        from collection.library.works.request import ComparisonRequest
        from collection.library.works.stored import stored_work

        chosen = None if reference is None else self._find(reference)
        request = request_of(locals(), ComparisonRequest)
        return stored_work(self._database, int(work), chosen, request)

    def exclude(
        self,
        track: TrackName | None = None,
        *,
        folder: PathName | None = None,
        where: str | None = None,
        undo: bool = False,
        tags: str | Sequence[str] | None = None,
    ) -> None:
        """Keep tracks out of rankings, neighbours, clusters and works. Give one of the first three.

        Args:
            track: An id, a path, or words from the tags.
            folder: A folder, which also covers the tracks that are added to it later.
            where: A SQL condition on the view `tracks`.
            tags: Automatic tags, which narrow the condition or stand for one.
            undo: Remove that rule instead.

        Example:
            library.exclude(folder="~/Music/Audiobooks")
        """
        track_id = None if track is None else self._find(track)
        exclusions.exclude(self._database, track_id, folder, with_tags(where, tags), undo)

    def exclusions(self) -> Table:
        """List the rules that exclude tracks."""
        return exclusions.rules(self._database)

    def forget(self, folder: PathName | None = None) -> int:
        """Delete tracks from the database, and return how many. No music file is touched.

        Args:
            folder: The folder whose tracks to delete. With none, the missing tracks are deleted.
        """
        return exclusions.forget(self._database, folder)

    def import_ratings(self, file: PathName | None = None) -> ImportSummary:
        """Load listeners' ratings or best-worst choices.

        Args:
            file: A CSV file. With none, the stars in the tags are loaded.

        Example:
            library.import_ratings("ratings.csv").unmatched
        """
        from collection.library.ratings.importing import import_ratings

        return import_ratings(self._database, file)

    def evaluate_ratings(self, *, plot: PathName | None = None) -> Evaluation:
        """Correlate each score and measure with the ratings.

        Args:
            plot: A PNG, SVG or PDF file to draw a scatter plot in.
        """
        from collection.library.ratings.evaluation import evaluate

        return evaluate(self._database, plot)

    def calibrate(self, *, undo: bool = False) -> Table:
        """Fit the scores' weights to the ratings, and apply those that beat the usual and chance.

        Args:
            undo: Go back to the usual weights instead.
        """
        from collection.library.ratings.evaluation import calibrate_scores

        return calibrate_scores(self._database, undo)

    def import_history(
        self,
        source: PathName | None = None,
        *,
        user: str | None = None,
        password: str | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> HistoryImport:
        """Load plays, loves and stars, and fit `taste` to them. Nothing is counted twice.

        Args:
            source: A ListenBrainz export, a CSV file, a player's XML library, or the address of a
                Subsonic server. With none, the tags are read.
            user: Your name on the server.
            password: Your password there, which is neither stored nor printed.
            on_progress: Called with a Progress as the import goes on.

        Example:
            library.import_history("listenbrainz.zip").unmatched
        """
        from collection.library.taste.importing import import_history

        request = request_of(locals(), HistoryRequest)
        return import_history(self._database, request, on_progress or _unheeded)

    def history(self) -> History:
        """Report what the listening history holds, and how well `taste` could be fitted."""
        return report(self._database)

    def clear_history(self) -> None:
        """Remove all that was imported as history, and the hearts that were given in the pages."""
        from collection.library.taste.importing import clear_history

        clear_history(self._database)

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
        order: Order | None = None,
        seed: int | None = None,
        save: str | None = None,
        sounds: str | None = None,
        without: str | Sequence[str] | None = None,
        shortest_s: float | None = None,
        longest_s: float | None = None,
        unplayed: bool = False,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> Table:
        """Choose tracks for a playlist, with no song twice and with artists and albums spaced out.

        Args:
            seeds: The tracks to sound like, each as an id, a path, or words from the tags. An M3U
                file stands for its tracks.
            to: Make a path that drifts from the one seed to this track.
            unlike: Tracks to keep away from.
            tags: Keep to the tracks that have all these automatic tags.
            cluster: Keep to the tracks of the cluster with this id.
            where: Keep to the tracks that meet this SQL condition on the view `tracks`.
            by: "all", a facet, or a weight for each of several facets.
            limit: The most tracks. With no `minutes` either, it is 25.
            minutes: About how long it should last.
            order: "smooth" makes neighbours fit, and "taste" begins with what you are likeliest to
                love. The default begins with the most alike.
            seed: A number that gives the same playlist again. With none, each call varies.
            save: Keep the recipe under this name, for `export` and `push` to make afresh.
            sounds: Keep to the tracks that best fit this description, as for `find`. The result is
                then a Matches.
            without: Leave out the tracks that have any of these automatic tags.
            shortest_s: Leave out the tracks that are shorter than this.
            longest_s: Leave out the tracks that are longer than this.
            unplayed: Leave out the tracks that the history has plays of.
            on_progress: Called with a Progress as the text model is downloaded.

        Example:
            library.make_playlist("so what", to="paranoid", minutes=60)
        """
        from collection.library.playlists.mixes import make
        from collection.library.playlists.seeds import tracks_named

        is_one = isinstance(unlike, str | os.PathLike | Integral)
        shunned: Any = [unlike] if is_one else unlike
        seeds, unlike = (tracks_named(self._database, names) for names in (seeds, shunned))
        to = None if to is None else self._find(to)
        request = request_of(locals(), PlaylistRequest)
        made = make(self._database, request, on_progress or _unheeded)
        if save is not None:
            saved.save(self._database, save, request)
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
        return saved.listed(self._database)

    def drop_playlist(self, name: str) -> None:
        """Delete a saved playlist.

        Args:
            name: The name that it was saved under.
        """
        saved.drop(self._database, name)

    def playlist(
        self,
        tracks: Iterable[int | Mapping[str, Any]],
        *,
        relative_to: PathName | None = None,
        path_map: Mapping[str, str] | None = None,
        percent_encode: bool = False,
    ) -> str:
        """Return the text of an extended M3U file.

        Args:
            tracks: Track ids, or a table or rows with a `track_id` or a `path`.
            relative_to: Write the paths from this folder.
            path_map: For each local folder, where the player sees it.
            percent_encode: Write each entry as a URL, for VLC.

        Example:
            library.playlist(library.top(limit=50), relative_to="~/Music")
        """
        addressing = m3u.addressing_of(relative_to, path_map, percent_encode)
        return m3u.playlist(self._database, tracks, addressing)

    def export(
        self,
        folder: PathName,
        *,
        format: Literal["m3u", "m3u8", "rekordbox"] = "m3u",
        relative_to: PathName | None = None,
        path_map: Mapping[str, str] | None = None,
        limit: int = 100,
        depth: int | None = None,
        percent_encode: bool = False,
    ) -> Table:
        """Write the rankings, clusters and saved playlists, and list what became of each file.

        Args:
            folder: Where to write. Only files that an export wrote are ever replaced or deleted.
            format: M3U files under either ending, or one XML file for Rekordbox.
            relative_to: Write the paths from this folder, and not from the playlists' own.
            path_map: For each local folder, where the player sees it.
            limit: The length of each ranking.
            depth: How many levels of each tree to write, or None for all.
            percent_encode: Write each entry as a URL, for VLC.

        Example:
            library.export("~/Music/Playlists")
        """
        from collection.library.playlists.export import export

        request = request_of(locals(), DeliveryRequest)
        addressing = m3u.addressing_of(relative_to, path_map, percent_encode)
        return export(self._database, request, absolute(folder), format, addressing)

    def push(
        self,
        url: str,
        *,
        user: str,
        password: str,
        dry_run: bool = False,
        limit: int = 100,
        depth: int | None = None,
        force: bool = False,
    ) -> PushSummary:
        """Keep the playlists of `export` current on a Subsonic server, and touch no others.

        If the server's list of songs seems incomplete, nothing is changed and an error says why.

        Args:
            url: The server's address, such as http://localhost:4533.
            user: Your name on it.
            password: Your password, which is neither stored nor printed.
            dry_run: Report what would be done, and change nothing.
            limit: The length of each ranking.
            depth: How many levels of each tree to send, or None for all.
            force: Take the server's list of songs as complete.

        Example:
            library.push("http://localhost:4533", user="me", password=getpass()).unmatched
        """
        from collection.exchange.subsonic import Subsonic
        from collection.library.playlists.push import push

        request = request_of(locals(), DeliveryRequest)
        server = Subsonic(url, user, password)
        return push(self._database, request, server, is_dry=dry_run, is_forced=force)

    def _find(self, track: TrackName) -> int:
        return self._database.read(find_track, track)
