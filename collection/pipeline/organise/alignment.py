"""The stage that aligns the performances of each new or changed work."""

import logging
from collections.abc import Iterator, Sequence

import numpy as np
from sqlalchemy import Connection

from collection.errors import Failure
from collection.paths import readable
from collection.pipeline.organise.performances import align_works
from collection.pipeline.run import Run
from collection.results import Progress
from collection.store import lookup, works
from collection.store.lookup import Location
from collection.store.works import Aligned, Work
from collection.works.alignment import WarpingPath, aligned_share
from collection.works.crp import USUAL_WINDOW, hop_s
from collection.works.deviation import timing_rows
from collection.works.rubato import rubato

STAGE = "Aligning works"
_TRACKS_AT_ONCE = 48

log = logging.getLogger(__name__)


def align_due_works(run: Run) -> None:
    """Align each work that is new or has changed. One that fails in passing stays due."""
    with run.database.reading() as connection:
        due = [work for work in works.read_works(connection) if not work.is_aligned]
    done = 0
    for batch in _batches(due):
        if run.should_stop():
            break
        with run.database.writing() as connection:
            located = [lookup.locate(connection, work.track_ids) for work in batch]
            run.report(connection, Progress(STAGE, done, len(due)))
        outcomes = align_works(run.pool, located, USUAL_WINDOW)
        done += len(batch)
        with run.database.writing() as connection:
            for work, tracks, paths in zip(batch, located, outcomes, strict=True):
                if any(isinstance(path, Failure) and path.is_passing for path in paths):
                    continue
                if works.read_works(connection, work.work_id) == [work]:  # Else just changed.
                    _write(connection, work, tracks, paths)
            run.report(connection, Progress(STAGE, done, len(due)))


def _batches(due: Sequence[Work]) -> Iterator[list[Work]]:
    batch: list[Work] = []
    for work in due:
        batch.append(work)
        if work is due[-1] or sum(len(other.track_ids) for other in batch) >= _TRACKS_AT_ONCE:
            yield batch
            batch = []


def _write(
    connection: Connection,
    work: Work,
    tracks: Sequence[Location],
    outcomes: Sequence[WarpingPath | Failure],
) -> None:
    paths = {}
    for track, path in zip(tracks, outcomes, strict=True):
        if isinstance(path, Failure):
            log.warning("%s could not be aligned: %s", readable(track.path), path.reason)
        else:
            paths[track.track_id] = path
    if len(paths) < 2:
        works.write_alignment(connection, work.work_id, [], [])
        return
    shaping = rubato(list(paths.values()), hop_s(USUAL_WINDOW))
    aligned = [
        Aligned(
            track_id,
            shaping.individuality[place],
            aligned_share(path, paths[work.track_ids[0]]),
            place == shaping.most_typical,
            np.where(path.is_aligned, path.frames, np.nan),
        )
        for place, (track_id, path) in enumerate(paths.items())
    ]
    rows = timing_rows(list(paths.values()), hop_s(USUAL_WINDOW))
    works.write_alignment(connection, work.work_id, aligned, rows)
