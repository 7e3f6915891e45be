"""The coordinator's handle on the workers."""

import concurrent.futures
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Self

from collection.errors import CollectionError
from collection.workers.admission import Admission
from collection.workers.dispatch import Dispatch
from collection.workers.jobs import Done, Failed, Job, K, R
from collection.workers.settings import Limits, WorkerSettings

if TYPE_CHECKING:
    from collection.workers.dask_client import DaskClient

_TICK_S = 0.25


class Pool:
    """Runs jobs on a cluster that is started or joined only when it is first needed."""

    def __init__(
        self,
        settings: WorkerSettings,
        *,
        should_stop: Callable[[], bool],
        limits: Limits | None = None,
    ) -> None:
        if settings.workers is not None and settings.workers < 1:
            raise CollectionError(
                f"Nothing can run on {settings.workers} workers. Give --workers 1 or more."
            )
        self.settings = settings
        self._should_stop = should_stop
        self._limits = limits or Limits()
        self._admission = Admission(settings)
        self._dask: DaskClient | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def run(self, jobs: Iterable[Job[K, R]]) -> Iterator[list[Done[K, R] | Failed[K]]]:
        """Yield one outcome a job, in batches as they arrive, and empty batches in between.

        Jobs that are unfinished when `should_stop` turns true have no outcome.
        """
        remaining = iter(jobs)
        first = None if self._should_stop() else next(remaining, None)
        if first is None:
            return
        dask = self._open()
        dispatch = Dispatch(dask, itertools.chain([first], remaining))
        try:
            while self._dask is dask and not (dispatch.is_over or self._should_stop()):
                yield dispatch.step(_TICK_S)
        except CollectionError:
            self.close()
            # A shutdown that stops this run may well take the cluster down first.
            if not self._should_stop():
                raise
        finally:
            if self._dask is dask:
                dispatch.abandon()

    def check_paths(self, paths: Sequence[str]) -> None:
        """Have every worker of an existing cluster prove that it can read these local paths.

        Joins the cluster. Workers repeat the proof before each job, so give a few paths only.
        """
        if self.settings.scheduler is None or not paths:
            return
        self._admission.require(paths)
        dask = self._open()
        examination = dask.examine_workers()
        try:
            while not self._should_stop():
                dask.raise_if_broken()
                if concurrent.futures.wait([examination], _TICK_S).done:
                    examination.result()
                    return
        except CollectionError:
            self.close()
            raise

    def close(self) -> None:
        """End local workers, or leave an existing cluster. A later job opens the pool again."""
        dask, self._dask = self._dask, None
        if dask:
            dask.close()

    def _open(self) -> "DaskClient":
        if self._dask is None:
            # Importing Dask takes longer than a whole run that finds nothing new.
            from collection.workers.dask_client import DaskClient

            self._dask = DaskClient(self.settings, self._limits, self._admission)
        return self._dask
