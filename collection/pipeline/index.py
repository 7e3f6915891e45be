"""The main job. `_run_stages` gives the order of every stage of a run.

A stage with nothing to do is not even imported, so a run that finds no change is quick.
"""

import logging
import time
from contextlib import suppress
from dataclasses import replace

from collection.errors import CollectionError, DisconnectedError
from collection.pipeline import analyses, catalogue, runs
from collection.pipeline.extract.analyser import Analyser
from collection.pipeline.request import IndexRequest
from collection.pipeline.run import Run
from collection.pipeline.scan.changes import Changes, compare
from collection.pipeline.scan.folders import Survey, choose_folders, survey
from collection.pipeline.scan.reconcile import Reconciler
from collection.pipeline.scan.renames import follow_renames
from collection.results import IndexSummary, Progress
from collection.store import relations, roots, settings, tastes, works
from collection.store.engine.database import LONGEST_WAIT_S, Database
from collection.store.engine.fitness import check_fitness
from collection.store.engine.lock import sole_run
from collection.workers.pool import Pool

MOST_OUTAGES = 100

log = logging.getLogger(__name__)


def index(database: Database, request: IndexRequest) -> IndexSummary:
    database.should_stop = request.should_stop
    try:
        return (_preview if request.dry_run else _index)(database, request)
    finally:
        database.should_stop = lambda: False


def _index(database: Database, request: IndexRequest) -> IndexSummary:
    started = time.monotonic()

    def should_stop() -> bool:
        allowed_s = request.stop_after_s
        is_late = allowed_s is not None and time.monotonic() - started > allowed_s
        return is_late or request.should_stop()

    check_fitness(database)
    with sole_run(database), Pool(request.worker_settings, should_stop=should_stop) as pool:
        surveyed, changes = _scan(database, request)
        run_id = database.write(runs.start_run)
        run = Run(run_id, database, pool, request, should_stop)
        outcome = "failed"
        try:
            summary = _through_outages(run, surveyed, changes)
            outcome = summary.outcome
        except KeyboardInterrupt:
            outcome = "interrupted"
            raise
        finally:
            # A failure to say so must not hide why the run ended.
            with suppress(CollectionError):
                database.write(runs.finish_run, run_id, outcome)
    return replace(summary, elapsed_s=time.monotonic() - started)


def _through_outages(run: Run, surveyed: Survey, changes: Changes) -> IndexSummary:
    """Run the stages, and start them again if the server restarts. What was saved is not redone."""
    analyser, first = Analyser(run), changes
    for _ in range(MOST_OUTAGES):
        try:
            summary = _run_stages(run, surveyed, changes, analyser)
            return replace(summary, new=max(summary.new, len(first.new) * (first is not changes)))
        except DisconnectedError as error:
            log.warning("%s Waiting for it.", str(error).rstrip(".") + ".")
            surveyed, changes = _scan_when_back(run.database, run.request)
    return _run_stages(run, surveyed, changes, analyser)


def _scan_when_back(database: Database, request: IndexRequest) -> tuple[Survey, Changes]:
    deadline = time.monotonic() + LONGEST_WAIT_S
    while True:
        try:
            database.check_lock()
            return _scan(database, request)
        except DisconnectedError:
            if time.monotonic() > deadline or request.should_stop():
                raise
            time.sleep(0.5)


def _preview(database: Database, request: IndexRequest) -> IndexSummary:
    """What a run would find. Opens no music and writes nothing, so a move shows as new."""
    started = time.monotonic()
    surveyed, changes = _scan(database, request)
    paths = {file.path for file in surveyed.crawl.files}
    due = database.read(analyses.read_outstanding, paths, retry_failed=request.retry_failed)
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
        skipped=surveyed.skipped,
    )


def _scan(database: Database, request: IndexRequest) -> tuple[Survey, Changes]:
    request.on_progress(Progress("Finding files", 0, None))
    with database.reading() as connection:
        folders = choose_folders(request.folders, roots.read_roots(connection), request.vocals)
        known = catalogue.read_files(connection)
    surveyed = survey(folders, known)
    return surveyed, compare(surveyed, known)


def _run_stages(run: Run, surveyed: Survey, changes: Changes, analyser: Analyser) -> IndexSummary:
    request = run.request
    with run.database.writing() as connection:
        roots.remember_roots(connection, surveyed.folders, is_vocal=request.vocals)
        unreadable = ((entry.path, entry.reason) for entry in surveyed.crawl.unreadable)
        catalogue.set_crawl_failures(connection, surveyed.folders, unreadable)
    run.pool.check_paths(sorted({file.root for file in surveyed.crawl.files}))
    reconciler = Reconciler(run, changes)
    reconciler.reconcile()
    with run.database.writing() as connection:
        left_behind = follow_renames(connection, surveyed, changes, reconciler.placed)
        if request.vocals is False:  # Whatever they were under their old names.
            roots.remember_roots(connection, surveyed.folders, is_vocal=False)
        known = roots.read_roots(connection)
        catalogue.declare_vocals(connection, [root.path for root in known if root.is_vocal])
    analyser.analyse({file.path: file for file in surveyed.crawl.files})
    if not run.should_stop():
        _discover(run)
    # A run whose time is up still ranks and clusters what it has, for the morning.
    if not request.should_stop():
        _organise(run)
    if not run.should_stop():
        _compare_recordings(run)
    if not request.should_stop():
        _follow_history(run)
    if not run.should_stop():
        _align(run)
    outcome = "stopped" if run.should_stop() else "done"
    return IndexSummary(
        outcome="interrupted" if request.should_stop() else outcome,
        elapsed_s=0.0,
        found=len(surveyed.crawl.files),
        new=reconciler.new,
        changed=reconciler.changed,
        moved=reconciler.moved,
        missing=reconciler.missing + left_behind,
        analysed=analyser.analysed,
        failed=reconciler.failed + analyser.failed,
        pending=run.database.read(catalogue.count_by_status)[0]["pending"],
        skipped=surveyed.skipped,
    )


def _discover(run: Run) -> None:
    if due := run.database.read(works.read_uncompared):
        from collection.pipeline.organise.discovery import STAGE, discover

        run.announce(STAGE)
        discover(run, due)


def _organise(run: Run) -> None:
    if run.database.read(settings.is_stale):
        from collection.pipeline.organise.stages import organise

        run.announce("Ranking and clustering")
        run.database.write(organise)


def _compare_recordings(run: Run) -> None:
    """This needs the neighbours. If it finds a version, the results are mended at once."""
    if due := run.database.read(relations.read_unchecked):
        from collection.pipeline.organise.versions import STAGE, compare_recordings

        run.announce(STAGE)
        compare_recordings(run, due)
        if not run.request.should_stop():
            _organise(run)


def _follow_history(run: Run) -> None:
    if run.database.read(tastes.last_change):
        from collection.pipeline.history import fitting, tallying

        run.database.write(tallying.match_waiting)
        fitting.refresh_tastes(run.database, run.announce)


def _align(run: Run) -> None:
    if run.database.read(works.has_unaligned):
        from collection.pipeline.organise.alignment import align_due_works

        align_due_works(run)
