"""The main job: every stage of a run, in order."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from collection.paths import PathName
from collection.pipeline.analyse import Analyser
from collection.pipeline.changes import Changes, compare
from collection.pipeline.context import Run
from collection.pipeline.folders import Survey, choose_folders, survey
from collection.pipeline.reconcile import Reconciler
from collection.pipeline.renames import follow_renames
from collection.pipeline.workers.pool import Pool
from collection.pipeline.workers.settings import WorkerSettings
from collection.results import IndexSummary, Progress
from collection.store import analyses, catalogue, listings, roots, runs, settings
from collection.store.database import Database
from collection.store.lock import sole_run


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

    with sole_run(database), Pool(request.workers, should_stop=should_stop) as pool:
        found, changes = _look(database, request)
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
            summary = _work(run, request, found, changes)
            outcome = summary.outcome
        except KeyboardInterrupt:
            outcome = "interrupted"
            raise
        finally:
            with database.writing() as connection:
                runs.finish_run(connection, run_id, outcome)
    return replace(summary, elapsed_s=time.monotonic() - started)


def preview(database: Database, request: Request) -> IndexSummary:
    """What a run would find. Opens no music and writes nothing, so a move shows as new."""
    started = time.monotonic()
    found, changes = _look(database, request)
    with database.reading() as connection:
        due = analyses.read_outstanding(connection, retry_failed=request.retry_failed)
    paths = {file.path for file in found.crawl.files}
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
        pending=len(changes.new) + sum(track.path in paths for track in due),
        skipped=found.skipped,
    )


def _look(database: Database, request: Request) -> tuple[Survey, Changes]:
    request.on_progress(Progress("Finding files", 0, None))
    with database.reading() as connection:
        folders = choose_folders(request.folders, roots.read_roots(connection), request.vocals)
        known = catalogue.read_files(connection)
    found = survey(folders, known)
    return found, compare(found, known)


def _work(run: Run, request: Request, found: Survey, changes: Changes) -> IndexSummary:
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
    analyser = Analyser(run, {file.path: file for file in found.crawl.files})
    analyser.analyse(retry_failed=request.retry_failed)
    # A run whose time is up still ranks and clusters what it has, for the morning.
    if not request.is_interrupted():
        _organise(run)
    if not run.should_stop():
        _keep_works(run)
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
        pending=listings.status_counts(run.database)[0]["pending"],
        skipped=found.skipped,
    )


def _organise(run: Run) -> None:
    with run.database.reading() as connection:
        if not settings.is_stale(connection):
            return
    from collection.pipeline.organise import organise

    run.announce("Ranking and clustering")
    with run.database.writing() as connection:
        organise(connection)


def _keep_works(run: Run) -> None:
    with run.database.reading() as connection:
        if not settings.get(connection, settings.WORKS_ARE_DUE):
            return
    run.announce("Finding works")
    from collection.pipeline.works import keep_works

    if keep_works(run):
        with run.database.writing() as connection:
            settings.put(connection, settings.WORKS_ARE_DUE, None)
