"""The main job. `_run_stages` gives the order of every stage of a run.

A stage with nothing to do is not even imported, so a run that finds no change is quick.
"""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from collection.errors import CollectionError, DisconnectedError
from collection.paths import PathName
from collection.pipeline import analyses, catalogue, runs
from collection.pipeline.extract.analyser import Analyser
from collection.pipeline.run import Run
from collection.pipeline.scan.changes import Changes, compare
from collection.pipeline.scan.folders import Survey, choose_folders, survey
from collection.pipeline.scan.reconcile import Reconciler
from collection.pipeline.scan.renames import follow_renames
from collection.results import IndexSummary, Progress
from collection.store import roots, settings, works
from collection.store.engine.database import LONGEST_WAIT_S, Database
from collection.store.engine.fitness import check_fitness
from collection.store.engine.lock import sole_run
from collection.workers.pool import Pool
from collection.workers.settings import WorkerSettings

MOST_OUTAGES = 100

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    folders: Sequence[PathName]
    workers: WorkerSettings
    vocals: bool | None
    stop_after_s: float | None
    file_timeout_s: float | None
    retry_failed: bool
    on_progress: Callable[[Progress], None]
    is_interrupted: Callable[[], bool]


def index(database: Database, request: Request) -> IndexSummary:
    started = time.monotonic()

    def should_stop() -> bool:
        allowed_s = request.stop_after_s
        is_late = allowed_s is not None and time.monotonic() - started > allowed_s
        return is_late or request.is_interrupted()

    check_fitness(database)
    with sole_run(database), Pool(request.workers, should_stop=should_stop) as pool:
        found, changes = _scan(database, request)
        with database.writing() as connection:
            run_id = runs.start_run(connection)
        run = Run(
            run_id,
            database,
            pool,
            request.workers,
            should_stop,
            request.on_progress,
            request.file_timeout_s,
        )
        outcome = "failed"
        try:
            summary = _through_outages(run, request, found, changes)
            outcome = summary.outcome
        except KeyboardInterrupt:
            outcome = "interrupted"
            raise
        finally:
            # A failure to say so must not hide why the run ended.
            with suppress(CollectionError), database.writing() as connection:
                runs.finish_run(connection, run_id, outcome)
    return replace(summary, elapsed_s=time.monotonic() - started)


def _through_outages(run: Run, request: Request, found: Survey, changes: Changes) -> IndexSummary:
    """Run the stages, and start them again if the server restarts. What was saved is not redone."""
    analyser, first = Analyser(run), changes
    for _ in range(MOST_OUTAGES):
        try:
            summary = _run_stages(run, request, found, changes, analyser)
            return replace(summary, new=max(summary.new, len(first.new) * (first is not changes)))
        except DisconnectedError as error:
            log.warning("%s Waiting for it.", str(error).rstrip(".") + ".")
            found, changes = _scan_when_back(run.database, request)
    return _run_stages(run, request, found, changes, analyser)


def _scan_when_back(database: Database, request: Request) -> tuple[Survey, Changes]:
    deadline = time.monotonic() + LONGEST_WAIT_S
    while True:
        try:
            database.check_lock()
            return _scan(database, request)
        except DisconnectedError:
            if time.monotonic() > deadline or request.is_interrupted():
                raise
            time.sleep(0.5)


def preview(database: Database, request: Request) -> IndexSummary:
    """What a run would find. Opens no music and writes nothing, so a move shows as new."""
    started = time.monotonic()
    found, changes = _scan(database, request)
    paths = {file.path for file in found.crawl.files}
    with database.reading() as connection:
        due = analyses.read_outstanding(connection, paths, retry_failed=request.retry_failed)
    return IndexSummary(
        outcome="dry run",
        elapsed_s=time.monotonic() - started,
        found=len(paths),
        new=len(changes.new),
        changed=len(changes.touched),
        moved=0,
        missing=len(changes.vanished),
        analysed=0,
        failed=0,
        pending=len(changes.new) + len(due),
        skipped=found.skipped,
    )


def _scan(database: Database, request: Request) -> tuple[Survey, Changes]:
    request.on_progress(Progress("Finding files", 0, None))
    with database.reading() as connection:
        folders = choose_folders(request.folders, roots.read_roots(connection), request.vocals)
        known = catalogue.read_files(connection)
    found = survey(folders, known)
    return found, compare(found, known)


def _run_stages(
    run: Run, request: Request, found: Survey, changes: Changes, analyser: Analyser
) -> IndexSummary:
    with run.database.writing() as connection:
        roots.remember_roots(connection, found.folders, is_vocal=request.vocals)
        unreadable = ((entry.path, entry.reason) for entry in found.crawl.unreadable)
        catalogue.set_crawl_failures(connection, found.folders, unreadable)
    run.pool.check_paths(sorted({file.root for file in found.crawl.files}))
    reconciler = Reconciler(run, changes)
    reconciler.reconcile()
    with run.database.writing() as connection:
        left_behind = follow_renames(connection, found, changes, reconciler.placed)
        if request.vocals is False:  # Whatever they were under their old names.
            roots.remember_roots(connection, found.folders, is_vocal=False)
        known = roots.read_roots(connection)
        catalogue.declare_vocals(connection, [root.path for root in known if root.is_vocal])
    analyser.analyse(
        {file.path: file for file in found.crawl.files}, retry_failed=request.retry_failed
    )
    if not run.should_stop():
        _discover(run)
    # A run whose time is up still ranks and clusters what it has, for the morning.
    if not request.is_interrupted():
        _organise(run)
    if not run.should_stop():
        _align(run)
    outcome = "stopped" if run.should_stop() else "done"
    return IndexSummary(
        outcome="interrupted" if request.is_interrupted() else outcome,
        elapsed_s=0.0,
        found=len(found.crawl.files),
        new=reconciler.new,
        changed=reconciler.changed,
        moved=reconciler.moved,
        missing=reconciler.missing + left_behind,
        analysed=analyser.analysed,
        failed=reconciler.failed + analyser.failed,
        pending=run.database.read(catalogue.count_by_status)[0]["pending"],
        skipped=found.skipped,
    )


def _discover(run: Run) -> None:
    with run.database.reading() as connection:
        due = works.read_uncompared(connection)
    if due:
        from collection.pipeline.organise.discovery import STAGE, discover

        run.announce(STAGE)
        discover(run, due)


def _organise(run: Run) -> None:
    with run.database.reading() as connection:
        is_due = settings.is_stale(connection)
    if is_due:
        from collection.pipeline.organise.stages import organise

        run.announce("Ranking and clustering")
        with run.database.writing() as connection:
            organise(connection)


def _align(run: Run) -> None:
    with run.database.reading() as connection:
        is_due = works.has_unaligned(connection)
    if is_due:
        from collection.pipeline.organise.alignment import align_due_works

        align_due_works(run)
