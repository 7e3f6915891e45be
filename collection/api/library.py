"""A library in its database."""

import os
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Self

from collection.errors import CollectionError
from collection.paths import readable
from collection.results import IndexSummary, Progress, Status, Track
from collection.store import listings, lookup, roots
from collection.store.database import Database
from collection.store.lock import is_running
from collection.store.lookup import TrackName
from collection.store.migrate import bring_up_to_date
from collection.store.readonly import run_query
from collection.table import Table

if TYPE_CHECKING:
    from numpy.typing import NDArray

PathName = str | os.PathLike[str]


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
        return run_query(self._database, sql, parameters, limit=limit)

    def status(self) -> Status:
        database = self._database
        with database.reading() as connection:
            folders = tuple(readable(root.path) for root in roots.read_roots(connection))
        runs, running = listings.last_runs(database, 5), None
        if runs and runs[0]["outcome"] is None and is_running(database):
            running = Progress(
                runs[0]["stage"] or "Starting", runs[0]["done"] or 0, runs[0]["total"]
            )
        return Status(
            database=database.name,
            folders=folders,
            tracks=listings.status_counts(database),
            failure_reasons=listings.failure_reasons(database),
            runs=runs,
            running=running,
            **listings.totals(database)[0],
        )

    def failures(self, *, limit: int | None = None) -> Table:
        return listings.failures(self._database, limit)

    def top(
        self, *, cluster: int | None = None, where: str | None = None, limit: int | None = None
    ) -> Table:
        """The best-played tracks. `where` is a SQL condition on the view `tracks`."""
        view = "top_tracks"
        return listings.top(self._database, view, cluster_id=cluster, where=where, limit=limit)

    def track(self, track: TrackName) -> Track:
        track_id = self._find(track)
        return Track(
            summary=listings.track(self._database, track_id)[0],
            features=next(iter(listings.features(self._database, track_id)), {}),
            clusters=listings.clusters_of(self._database, track_id),
        )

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
        return listings.cluster_tracks(self._database, cluster, limit)

    def playlist(self, tracks: Table) -> str:
        """Any table with a `track_id` or `path` column as an extended M3U playlist."""
        from collection.api.playlist import playlist

        return playlist(self._database, tracks)

    def _find(self, track: TrackName) -> int:
        with self._database.reading() as connection:
            return lookup.find_track(connection, track)
