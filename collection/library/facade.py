"""A library in its database."""

from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING, Any, Literal, Self

from collection.errors import CollectionError
from collection.library.clusters import listing as clusters_sql
from collection.library.overview import status as status_sql
from collection.library.playlist_methods import PlaylistMethods
from collection.library.works import listing as works_sql
from collection.paths import PathName, absolute, readable
from collection.pipeline import catalogue
from collection.results import (
    Comparison,
    Evaluation,
    ImportSummary,
    IndexSummary,
    Progress,
    Status,
    Track,
)
from collection.store import lookup, roots, settings
from collection.store.engine.database import Database
from collection.store.engine.lock import is_running
from collection.store.engine.migrate import bring_up_to_date
from collection.store.lookup import TrackName
from collection.store.paging import Page
from collection.store.readonly import run_query, with_tags
from collection.table import Table

if TYPE_CHECKING:
    from numpy.typing import NDArray

_MEMBER_COLUMNS = (
    *("ability_rank", "track_id", "path", "title", "artist", "album", "ability", "is_core"),
    "typical_rank",
)


class Library(PlaylistMethods):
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
        self._database = Database(db, must_exist=not create)
        try:
            bring_up_to_date(self._database)
        except BaseException:
            self.close()
            raise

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
        from pathlib import Path

        from collection.pipeline.index import Request, index, preview
        from collection.workers.settings import WorkerSettings

        if workers is not None and workers < 1:
            raise CollectionError(f"A run needs at least 1 worker, not {workers}.")
        if (tls or path_map) and not scheduler:
            raise CollectionError(
                "TLS files and a path map apply to a cluster. Give its scheduler."
            )
        ca_file, cert, key = map(Path, tls) if tls else (None, None, None)
        mapping = tuple((path_map or {}).items())
        request = Request(
            folders,
            WorkerSettings(workers, scheduler, ca_file, cert, key, mapping),
            vocals=vocals,
            stop_after_s=stop_after_s,
            file_timeout_s=file_timeout_s,
            retry_failed=retry_failed,
            on_progress=on_progress or (lambda _: None),
            is_interrupted=should_stop or (lambda: False),
        )
        self._database.should_stop = request.is_interrupted
        try:
            return (preview if dry_run else index)(self._database, request)
        finally:
            self._database.should_stop = lambda: False

    def backup(self, file: PathName, *, force: bool = False) -> None:
        """Copy the whole library, as it is at one instant, to a SQLite file. A run may go on.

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
        return run_query(self._database, sql, parameters, limit=_checked(limit))

    def status(self) -> Status:
        """Report what is indexed, the last runs, and the progress of a running one."""
        database = self._database
        with database.reading() as connection:
            folders = tuple(readable(root.path) for root in roots.read_roots(connection))
            is_upgrading = settings.has_earlier_scores(connection)
        runs, running = status_sql.last_runs(database, 5), None
        if runs and runs[0]["outcome"] is None and is_running(database):
            running = Progress(
                runs[0]["stage"] or "Starting", runs[0]["done"] or 0, runs[0]["total"]
            )
        counts, duration_s = database.read(catalogue.count_by_status)
        totals = status_sql.totals(database)[0]
        return Status(
            database=database.name,
            folders=folders,
            tracks=counts,
            duration_s=duration_s,
            failure_reasons=status_sql.failure_reasons(database),
            runs=runs,
            running=running,
            has_earlier_scores=is_upgrading and totals["ranked"] > 0,
            **totals,
        )

    def failures(self, *, limit: int | None = None) -> Table:
        """List the files that failed, with the stage and the reason.

        Args:
            limit: The most rows to return, or None for all.
        """
        return status_sql.failures(self._database, _checked(limit))

    def top(
        self,
        of: Literal["tracks", "singers", "artists", "albums"] = "tracks",
        *,
        cluster: int | None = None,
        where: str | None = None,
        played: bool = False,
        limit: int | None = None,
        tags: str | Sequence[str] | None = None,
    ) -> Table:
        """List the best tracks, singers, artists or albums first.

        Args:
            of: Which ranking to list.
            cluster: Keep to the tracks of the cluster with this id.
            where: Keep to the tracks that meet this SQL condition on the view `tracks`.
            tags: Keep to the tracks that have all these automatic tags, such as "jazz" or "calm".
            played: Leave out sequenced music.
            limit: The most rows to return, or None for all.

        Example:
            library.top(played=True, where="year >= 1990", limit=10)
        """
        from collection.library.rankings.top import top

        return top(self._database, of, cluster, with_tags(where, tags), played, _checked(limit))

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

        return similar(self._database, track, by, _checked(limit))

    def vectors(self, track: TrackName) -> dict[str, "NDArray[Any]"]:
        """Return a track's vector descriptors by name, without those that it lacks.

        Args:
            track: An id, a path, or words from the tags.

        Example:
            library.vectors(12)["beat_histogram"]
        """
        from collection.pipeline.analyses import read_vectors

        with self._database.reading() as connection:
            return read_vectors(connection, lookup.find_track(connection, track))

    def clusters(self, tree: str = "default") -> Table:
        """List a tree's clusters, each directly before its children.

        Args:
            tree: The tree's name.
        """
        return clusters_sql.tree(self._database, tree)

    def cluster_tracks(self, cluster: int, *, limit: int | None = None) -> Table:
        """List a cluster's tracks, the best played first.

        Args:
            cluster: The cluster's id.
            limit: The most rows to return, or None for all.
        """
        page = Page(limit=_checked(limit))
        found = clusters_sql.cluster_tracks(self._database, cluster, page)
        return Table(_MEMBER_COLUMNS, tuple(map(itemgetter(*_MEMBER_COLUMNS), found)))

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
        from collection.library.clusters.trees import build_tree

        return clusters_sql.tree(
            self._database,
            build_tree(self._database, name, by, within, with_tags(where, tags), fresh),
        )

    def drop_tree(self, name: str) -> None:
        """Delete one of your own trees, with the names that you gave its clusters.

        Args:
            name: The tree's name.
        """
        from collection.library.clusters.trees import drop_tree

        drop_tree(self._database, name)

    def label(self, cluster: int, name: str | None) -> None:
        """Give a cluster your own name, which it keeps through rebuilds.

        Args:
            cluster: The cluster's id.
            name: The name. None or an empty one brings back the automatic name.

        Example:
            library.label(12, "Sunday morning")
        """
        from collection.library.clusters.trees import label

        label(self._database, cluster, name)

    def copies(self, *, limit: int | None = None) -> Table:
        """List the recordings that the library holds more than once, each with its best copy first.

        Args:
            limit: The most recordings to list, or None for all.

        Example:
            sum(row["size_bytes"] for row in library.copies() if not row["is_best"])
        """
        from collection.library.copies.listing import copies

        return copies(self._database, _checked(limit))

    def works(self, *, limit: int | None = None) -> Table:
        """List the pieces with several performances, those with most first.

        Args:
            limit: The most rows to return, or None for all.
        """
        return works_sql.works(self._database, _checked(limit))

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
        from collection.library.works.comparison import plotted
        from collection.library.works.stored import stored_work

        chosen = None if reference is None else self._find(reference)
        return plotted(stored_work(self._database, int(work), chosen, window, marks_s), plot)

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
        from collection.library.clusters.trees import exclude

        exclude(
            self._database,
            None if track is None else self._find(track),
            folder,
            with_tags(where, tags),
            undo,
        )

    def exclusions(self) -> Table:
        """List the rules that exclude tracks."""
        return status_sql.exclusions(self._database)

    def forget(self, folder: PathName | None = None) -> int:
        """Delete tracks from the database, and return how many. No music file is touched.

        Args:
            folder: The folder whose tracks to delete. With none, the missing tracks are deleted.
        """
        from collection.library.clusters.trees import forget

        return forget(self._database, folder)

    def import_ratings(self, file: PathName | None = None) -> ImportSummary:
        """Load listeners' ratings or best-worst choices.

        Args:
            file: A CSV file. With none, the stars in the tags are loaded.

        Example:
            library.import_ratings("ratings.csv").unmatched
        """
        from collection.library.ratings.evaluation import import_ratings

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


def _checked(limit: int | None) -> int | None:
    if limit is not None and limit < 0:
        raise CollectionError(f"A limit cannot be negative: {limit}. For every row, give None.")
    return None if limit is None else int(limit)
