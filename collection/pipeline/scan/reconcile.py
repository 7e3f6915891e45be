"""Works out which known file each new or touched file is, so that tracks keep their ids."""

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

from sqlalchemy import Connection

from collection.audio.identity import Identity
from collection.errors import Failure
from collection.pipeline import analyses, catalogue
from collection.pipeline.catalogue import KnownFile
from collection.pipeline.reading import read_identity, result_of
from collection.pipeline.run import Run
from collection.pipeline.scan.changes import Changes, size_and_date, stamp
from collection.pipeline.scan.crawl import FoundFile
from collection.results import Progress
from collection.workers.jobs import Job

STAGE = "Reading changed files"


class Reconciler:
    """Matches found files to known ones, and commits each decision as it is made."""

    def __init__(self, run: Run, changes: Changes) -> None:
        self._run = run
        self._changes = changes
        self._unplaced: dict[str, list[KnownFile]] = defaultdict(list)  # By audio key.
        self._replaced: list[tuple[KnownFile, FoundFile, Identity]] = []
        self._read = self._to_read = 0
        self.placed: dict[int, str] = {}  # The path of each known file that was found again.
        self.new = self.changed = self.moved = self.missing = self.failed = 0

    def reconcile(self) -> None:
        changes = self._changes
        for file in changes.absent:
            if file.audio_key is not None:
                self._unplaced[file.audio_key].append(file)
        with self._run.database.writing() as connection:
            catalogue.set_missing(connection, [file.file_id for file in changes.returned], False)
            new = self._move_unread(connection)
        old_at = {on_disk.path: old for old, on_disk in changes.touched}
        self._identify([file for _, file in changes.touched], partial(self._on_touched, old_at))
        if self._run.should_stop():
            return
        # With nothing to match them to, new files are read once: for their analysis.
        unknown = [file for file in new if self._unplaced or file.cue_sheets]
        plain = [file for file in new if not (self._unplaced or file.cue_sheets)]
        self._identify(unknown, self._on_new)
        if self._run.should_stop():
            return
        with self._run.database.writing() as connection:
            catalogue.add_files(connection, ((file.path, stamp(file)) for file in plain))
            self.new += len(plain)
            self._settle_replaced(connection)
            gone = [file.file_id for file in changes.vanished if file.file_id not in self.placed]
            catalogue.set_missing(connection, gone, True)
            self.missing = len(gone)

    def _move_unread(self, connection: Connection) -> list[FoundFile]:
        """Files with no key yet are followed by size and date. Returns the other new files."""
        unread = defaultdict(list)
        for file in self._changes.absent:
            if file.audio_key is None:
                unread[size_and_date(file.stamp)].append(file)
        new = []
        for on_disk in self._changes.new:
            candidates = unread.get(size_and_date(stamp(on_disk)))
            if candidates and not on_disk.cue_sheets:
                self._place(connection, _take_likeliest(candidates, on_disk.path), on_disk)
                self.moved += 1
            else:
                new.append(on_disk)
        return new

    def _identify(
        self,
        files: Sequence[FoundFile],
        decide: Callable[[Connection, FoundFile, Identity | Failure], None],
    ) -> None:
        run, there = self._run, self._run.pool.settings.worker_path
        self._to_read += len(files)
        names = ((there(file.path), tuple(map(there, file.cue_sheets))) for file in files)
        jobs = (
            Job(i, read_identity, n, run.deadline_s(files[i].size)) for i, n in enumerate(names)
        )
        for outcomes in run.pool.run(jobs):
            with run.database.writing() as connection:
                for outcome in outcomes:
                    decide(connection, files[outcome.key], result_of(outcome, "decode"))
                self._read += len(outcomes)
                run.report(connection, Progress(STAGE, self._read, self._to_read))

    def _on_touched(
        self,
        old_at: dict[str, KnownFile],
        connection: Connection,
        on_disk: FoundFile,
        identity: Identity | Failure,
    ) -> None:
        old = old_at[on_disk.path]
        self.changed += 1
        if isinstance(identity, Failure):
            if not identity.is_passing:  # Otherwise the old stamp stays, and it is read again.
                self._place(connection, old, on_disk)
                outdated = catalogue.unset_identity(connection, old.file_id)
                analyses.clear_analyses(connection, outdated)
            self._fail(connection, old.file_id, identity)
        elif not (old.stamp or old.audio_key) and self._adopt(connection, on_disk, identity):
            # It had moved here, and could not be read when it was first seen.
            catalogue.drop_file(connection, old.file_id)
            self.changed -= 1
        elif old.audio_key in (None, identity.audio_key):
            self._place(connection, old, on_disk, identity)
        else:
            # Edited, or else moved away with another file put in its place.
            self._unplaced[old.audio_key].append(old)
            self._replaced.append((old, on_disk, identity))

    def _on_new(
        self, connection: Connection, on_disk: FoundFile, identity: Identity | Failure
    ) -> None:
        if isinstance(identity, Failure):
            # With no stamp, the next run reads it again, its cue sheets included.
            file_stamp = "" if identity.is_passing else stamp(on_disk)
            file_id = catalogue.add_file(connection, on_disk.path, file_stamp)
            catalogue.add_placeholder(connection, file_id)
            self.new += 1
            self._fail(connection, file_id, identity)
        elif not self._adopt(connection, on_disk, identity):
            self._add(connection, on_disk, identity)

    def _settle_replaced(self, connection: Connection) -> None:
        edited, displaced = [], []
        for old, on_disk, identity in self._replaced:
            if self._adopt(connection, on_disk, identity):
                displaced.append(old.file_id)
                self.changed -= 1
            else:
                edited.append((old, on_disk, identity))
        for old, on_disk, identity in edited:
            if old.file_id in self.placed:
                self._add(connection, on_disk, identity)
                self.changed -= 1
            else:
                self._place(connection, old, on_disk, identity)
        catalogue.set_missing(connection, [i for i in displaced if i not in self.placed], True)

    def _adopt(self, connection: Connection, on_disk: FoundFile, identity: Identity) -> bool:
        candidates = self._unplaced.get(identity.audio_key)
        if not candidates:
            return False
        self._place(connection, _take_likeliest(candidates, on_disk.path), on_disk, identity)
        self.moved += 1
        return True

    def _add(self, connection: Connection, on_disk: FoundFile, identity: Identity) -> None:
        file_id = catalogue.add_file(connection, on_disk.path, stamp(on_disk))
        catalogue.set_identity(connection, file_id, identity)
        self.new += 1

    def _place(
        self,
        connection: Connection,
        old: KnownFile,
        on_disk: FoundFile,
        identity: Identity | None = None,
    ) -> None:
        catalogue.place_file(connection, old.file_id, on_disk.path, stamp(on_disk))
        if identity is not None:
            outdated = catalogue.set_identity(connection, old.file_id, identity)
            analyses.clear_analyses(connection, outdated)
        self.placed[old.file_id] = on_disk.path

    def _fail(self, connection: Connection, file_id: int, failure: Failure) -> None:
        catalogue.set_failure(connection, file_id, failure)
        self.failed += 1


def _take_likeliest(candidates: list[KnownFile], path: str) -> KnownFile:
    """Of several exact copies, remove and return the one whose path ends most like this one."""
    best = max(candidates, key=lambda old: len(os.path.commonprefix([old.path[::-1], path[::-1]])))
    candidates.remove(best)
    return best
