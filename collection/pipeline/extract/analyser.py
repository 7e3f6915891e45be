"""The stage that sends tracks to the workers and writes what comes back."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from sqlalchemy import Connection

from collection.audio.identity import Identity
from collection.errors import CollectionError, Failure
from collection.pipeline import analyses, catalogue, runs
from collection.pipeline.analyses import Outstanding
from collection.pipeline.extract.track_job import TrackResult, analyse_track
from collection.pipeline.reading import result_of
from collection.pipeline.run import Run
from collection.pipeline.scan.crawl import FoundFile
from collection.results import Progress
from collection.workers.jobs import Job

STAGE = "Analysing"
PROBES = 20  # If this many tracks from all over the library fail alike, so would the rest.
FEWEST_FOR_ONE_CAUSE = 3


class Analyser:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._files: Mapping[str, FoundFile] = {}
        self._failures: dict[int, Failure] = {}  # By file.
        self._done: set[int] = set()
        self._unwritten: dict[int, tuple[float, analyses.Described]] = {}
        self._divided = 0  # Files that turned out to hold several tracks.
        self._analysed: set[int] = set()

    @property
    def analysed(self) -> int:
        return len(self._analysed)

    @property
    def failed(self) -> int:
        return len(self._failures)

    @property
    def _handled(self) -> int:
        return len(self._done) + self._divided

    @cached_property
    def _has_worked(self) -> bool:
        return self._run.database.read(analyses.has_analysed)

    def analyse(self, files: Mapping[str, FoundFile]) -> None:
        """Analyse every track that is due, including those of cue sheets found on the way."""
        self._files = files
        self._done.clear()  # After an outage, the last results may not have been saved.
        while not self._run.should_stop():
            database, retry = self._run.database, self._run.request.retry_failed
            due = database.write(analyses.read_outstanding, files.keys(), retry_failed=retry)
            due = [track for track in due if track.track_id not in self._done]
            divided = self._divided
            if due:
                self._analyse(_probes_first(due))
            if self._divided == divided:
                break
        self._stop_if_all_fail_alike(FEWEST_FOR_ONE_CAUSE)

    def _analyse(self, due: Sequence[Outstanding]) -> None:
        run, total = self._run, self._handled + len(due)
        run.announce(STAGE, total)
        for outcomes in run.pool.run(map(self._job, due)):
            if not outcomes:
                run.request.on_progress(Progress(STAGE, self._handled, total))
                continue
            with run.database.writing() as connection:
                self._unwritten.clear()
                for outcome in outcomes:
                    result = result_of(outcome, "analyse")
                    result = TrackResult(None, result) if isinstance(result, Failure) else result
                    self._write(connection, outcome.key, result)
                analyses.write_analyses(connection, self._unwritten)
                counts = {"analysed": self.analysed, "failed": self.failed}
                runs.note_progress(connection, run.run_id, **counts)
                run.report(connection, Progress(STAGE, self._handled, total))
            self._stop_if_all_fail_alike(PROBES)

    def _job(self, track: Outstanding) -> Job[Outstanding, TrackResult | Identity]:
        file, there = self._files[track.path], self._run.pool.settings.worker_path
        cue_sheets = None if track.is_identified else tuple(map(there, file.cue_sheets))
        span = track.start_s, track.end_s
        arguments = (there(track.path), *span, track.families, cue_sheets, track.is_vocal)
        return Job(track, analyse_track, arguments, self._run.deadline_s(file.size))

    def _write(
        self, connection: Connection, track: Outstanding, result: TrackResult | Identity
    ) -> None:
        if track.has_failed and track.file_id not in self._failures:
            catalogue.clear_failure(connection, track.file_id)
        if isinstance(result, Identity):
            self._divided += 1
            catalogue.set_identity(connection, track.file_id, result)
            return
        self._done.add(track.track_id)
        if result.identity is not None:
            catalogue.set_identity(connection, track.file_id, result.identity)
        analysis = result.analysis
        if isinstance(analysis, Failure):
            catalogue.set_failure(connection, track.file_id, analysis)
            self._failures[track.file_id] = analysis
            return
        self._unwritten[track.track_id] = analysis.duration_s, analysis.descriptors
        if analysis.stream and analysis.stream.bit_rate:
            catalogue.set_decoded(connection, track.file_id, analysis.stream.bit_rate)
        if analysis.damage:
            catalogue.add_damage(connection, track.file_id, analysis.damage)
        self._analysed.add(track.track_id)

    def _stop_if_all_fail_alike(self, fewest: int) -> None:
        causes = set() if self.analysed else set(self._failures.values())
        if len(causes) != 1 or self.failed < fewest:
            return
        [cause] = causes
        is_ours = cause.stage == "analyse"
        if is_ours:  # The fault may not be the files', so they must not bear it.
            with self._run.database.writing() as connection:
                for file_id in self._failures:
                    catalogue.set_failure(connection, file_id, replace(cause, is_passing=True))
        # A few bad files must not keep a working library from being ranked, night after night.
        if self._has_worked and not (is_ours and self.failed >= PROBES):
            return
        raise CollectionError(
            f"All {self.failed} files tried failed for one cause, so the run stopped: "
            f"{cause.reason}\nMend that and run again. To see the files: collection failures"
        )


def _probes_first(due: Sequence[Outstanding]) -> list[Outstanding]:
    """Put tracks from all over the library first, so one bad folder cannot stop the run."""
    step = max(1, len(due) // PROBES)
    return [*due[::step], *(track for index, track in enumerate(due) if index % step)]
