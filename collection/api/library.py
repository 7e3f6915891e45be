"""A library in its database."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Self

from collection.errors import CollectionError
from collection.paths import PathName, readable
from collection.results import (
    Comparison,
    Evaluation,
    ImportSummary,
    IndexSummary,
    Progress,
    Status,
    Track,
)
from collection.store import listings, lookup, roots
from collection.store.database import Database
from collection.store.lock import is_running
from collection.store.lookup import TrackName
from collection.store.migrate import bring_up_to_date
from collection.store.readonly import run_query
from collection.table import Table

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Library:
    """Opens the database at a path or URL, creating or migrating it as needed.

    With no `db`: COLLECTION_DB, else a file in the user's data folder. A `track` is an id, a path
    or words from the tags. Whatever cannot be done raises CollectionError.
    """

    def __init__(self, db: PathName | None = None) -> None:
        self._database = Database(db)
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
        """Run every stage on `folders`, or on all known folders.

        The options are those of `collection index`; `tls` is the CA file, certificate and key.
        Once `should_stop` returns True, the run ends soon and keeps what it has.
        """
        from pathlib import Path

        from collection.pipeline.index import Request, index, preview
        from collection.pipeline.workers.settings import WorkerSettings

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

    def query(
        self, sql: str, parameters: Mapping[str, Any] | None = None, *, limit: int | None = None
    ) -> Table:
        """Run one read-only query. With `parameters`, :name in the text stands for a value."""
        return run_query(self._database, sql, parameters, limit=_checked(limit))

    def status(self) -> Status:
        database = self._database
        with database.reading() as connection:
            folders = tuple(readable(root.path) for root in roots.read_roots(connection))
        runs, running = listings.last_runs(database, 5), None
        if runs and runs[0]["outcome"] is None and is_running(database):
            running = Progress(
                runs[0]["stage"] or "Starting", runs[0]["done"] or 0, runs[0]["total"]
            )
        counts, duration_s = listings.status_counts(database)
        return Status(
            database=database.name,
            folders=folders,
            tracks=counts,
            duration_s=duration_s,
            failure_reasons=listings.failure_reasons(database),
            runs=runs,
            running=running,
            **listings.totals(database)[0],
        )

    def failures(self, *, limit: int | None = None) -> Table:
        return listings.failures(self._database, _checked(limit))

    def top(
        self,
        of: Literal["tracks", "singers", "artists"] = "tracks",
        *,
        cluster: int | None = None,
        where: str | None = None,
        played: bool = False,
        limit: int | None = None,
    ) -> Table:
        """The best first. `where` is a SQL condition on `tracks`; `played` drops sequenced ones."""
        from collection.api.tracks import top

        return top(self._database, of, cluster, where, played, _checked(limit))

    def track(self, track: TrackName) -> Track:
        from collection.api.tracks import whole_track

        return whole_track(self._database, self._find(track))

    def similar(
        self, track: TrackName, *, by: str | Mapping[str, float] = "all", limit: int | None = 10
    ) -> Table:
        """The nearest tracks to a track, or to a file outside the library.

        `by` is "all", "ability", a facet, or facets with weights: {"timbre": 2, "rhythm": 1}.
        """
        from collection.api.similar import similar

        return similar(self._database, track, by, _checked(limit))

    def vectors(self, track: TrackName) -> dict[str, "NDArray[Any]"]:
        """A track's vector descriptors by name. Those that could not be measured are left out."""
        from collection.store.analyses import read_vectors

        with self._database.reading() as connection:
            return read_vectors(connection, lookup.find_track(connection, track))

    def clusters(self, tree: str = "default") -> Table:
        """A tree's clusters, each directly before its children."""
        return listings.tree(self._database, tree)

    def cluster_tracks(self, cluster: int, *, limit: int | None = None) -> Table:
        """A cluster's tracks, the best-played first."""
        return listings.cluster_tracks(self._database, cluster, _checked(limit))

    def build_tree(
        self,
        name: str = "default",
        *,
        by: str | Mapping[str, float] | None = None,
        within: int | None = None,
        where: str | None = None,
        fresh: bool = False,
    ) -> Table:
        """Build a tree, which `index` then keeps current, and return its clusters.

        With none of `by`, `within` and `where`, a known tree is rebuilt as it was defined. Its
        divisions stand unless clearly better ones show, or `fresh` is given.
        """
        from collection.api.curation import build_tree

        return listings.tree(
            self._database, build_tree(self._database, name, by, within, where, fresh)
        )

    def drop_tree(self, name: str) -> None:
        from collection.api.curation import drop_tree

        drop_tree(self._database, name)

    def label(self, cluster: int, name: str | None) -> None:
        """Name a cluster. None, or an empty name, brings back its automatic one."""
        from collection.api.curation import label

        label(self._database, cluster, name)

    def works(self, *, limit: int | None = None) -> Table:
        """The pieces with several performances, those with most first."""
        return listings.works(self._database, _checked(limit))

    def work(
        self,
        work: int,
        *,
        reference: TrackName | None = None,
        window: int | None = None,
        marks_s: Sequence[float] | None = None,
        plot: PathName | None = None,
    ) -> Comparison:
        """As `compare`. Another reference or window aligns the audio again, and stores nothing."""
        from collection.api.works import plotted, stored_work

        chosen = None if reference is None else self._find(reference)
        return plotted(stored_work(self._database, int(work), chosen, window, marks_s), plot)

    def exclude(
        self,
        track: TrackName | None = None,
        *,
        folder: PathName | None = None,
        where: str | None = None,
        undo: bool = False,
    ) -> None:
        """Keep one of a track, a folder or a condition's tracks out of rankings and clusters."""
        from collection.api.curation import exclude

        exclude(self._database, None if track is None else self._find(track), folder, where, undo)

    def exclusions(self) -> Table:
        return listings.exclusions(self._database)

    def forget(self, folder: PathName | None = None) -> int:
        """Delete a folder's tracks, or else the missing ones, from the database. Counts them."""
        from collection.api.curation import forget

        return forget(self._database, folder)

    def import_ratings(self, file: PathName | None = None) -> ImportSummary:
        """Load ratings or best-worst choices from a CSV file, or else the stars in the tags."""
        from collection.api.ratings import import_ratings

        return import_ratings(self._database, file)

    def evaluate_ratings(self, *, plot: PathName | None = None) -> Evaluation:
        from collection.api.ratings import evaluate

        return evaluate(self._database, plot)

    def calibrate(self, *, undo: bool = False) -> Table:
        """Fit the scores' weights to the ratings, and use those that prove better."""
        from collection.api.ratings import calibrate_scores

        return calibrate_scores(self._database, undo)

    def playlist(self, tracks: Iterable[int | Mapping[str, Any]]) -> str:
        """Track ids, or a table or rows with a `track_id` or `path`, as an extended M3U file."""
        from collection.api.playlist import playlist

        return playlist(self._database, tracks)

    def _find(self, track: TrackName) -> int:
        with self._database.reading() as connection:
            return lookup.find_track(connection, track)


def _checked(limit: int | None) -> int | None:
    if limit is not None and limit < 0:
        raise CollectionError(f"A limit cannot be negative: {limit}. For every row, give None.")
    return limit
