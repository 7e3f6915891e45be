"""The stage that finds performances of one piece, from the stored descriptors."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from collection.pipeline.run import Run
from collection.results import Progress
from collection.store.writes import analyses, works
from collection.store.writes.bulk import batches
from collection.workers.jobs import Done, Job
from collection.works.matching import same_pieces
from collection.works.shortlist import shortlist

STAGE = "Finding works"
WORTH_WORKERS = 400  # Fewer tracks are compared sooner than workers would start.
_BATCH = 100
_DEADLINE_S = 1800.0

Pair = tuple[int, int]


def discover(run: Run) -> None:
    """Compare each track that has not been compared yet with its likeliest few.

    Excluded and missing tracks take part too, so that they find their work if they return.
    """
    with run.database.reading() as connection:
        due = works.read_uncompared(connection)
        found = analyses.read_descriptors(connection, ("chord_signature", "title"))
        tracks = [track for track in found if track["chord_signature"] is not None]
        known = works.read_matches(connection)
    ids = [track["track_id"] for track in tracks]
    candidates = {}
    if len(tracks) > 1:
        signatures = np.array([track.pop("chord_signature") for track in tracks], np.float32)
        rows = shortlist(signatures, [track["title"] for track in tracks], np.isin(ids, due))
        candidates = {ids[row]: [ids[other] for other in own] for row, own in rows.items()}
    jobs, finished = _jobs(run, due, candidates, set(known)), 0
    for batch, same in _outcomes(run, jobs, is_small=len(due) <= WORTH_WORKERS):
        finished += len(batch)
        with run.database.writing() as connection:
            works.add_matches(connection, batch, same)
            run.report(connection, Progress(STAGE, finished, len(due)))


def _jobs(
    run: Run, due: Sequence[int], candidates: Mapping[int, Sequence[int]], tried: set[Pair]
) -> Iterator[Job[list[int], list[Pair]]]:
    for batch in batches(due, _BATCH):
        pairs = {(min(i, j), max(i, j)) for i in batch for j in candidates.get(i, ())} - tried
        tried |= pairs
        with run.database.reading() as connection:
            involved = list({track_id for pair in pairs for track_id in pair})
            found = analyses.read_descriptors(connection, ["chord_outline"], involved)
            outlines = {track["track_id"]: track["chord_outline"] for track in found}
        yield Job(batch, same_pieces, (sorted(pairs), outlines), _DEADLINE_S)


def _outcomes(
    run: Run, jobs: Iterator[Job[list[int], list[Pair]]], *, is_small: bool
) -> Iterator[tuple[list[int], list[Pair]]]:
    """Yield each batch with its matches. A batch that fails stays due for the next run."""
    if is_small:
        yield from ((job.key, job.function(*job.arguments)) for job in jobs)
        return
    for outcomes in run.pool.run(jobs):
        yield from ((own.key, own.value) for own in outcomes if isinstance(own, Done))
