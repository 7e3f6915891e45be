"""The stage that finds performances of one piece, from the stored descriptors."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from sqlalchemy import Connection

from collection.features.arrays import FloatArray
from collection.features.blas import one_blas_thread
from collection.grouping.points import OnDemand
from collection.pipeline.run import Run
from collection.results import Progress
from collection.store import descriptors, works
from collection.store.bulk import batches
from collection.store.schema import blobs
from collection.workers.jobs import Done, Job
from collection.works import songs
from collection.works.matching import same_pieces
from collection.works.shortlist import shortlist

STAGE = "Finding works"
WORTH_WORKERS = 400  # Fewer tracks are compared sooner than workers would start.
_BATCH = 100
_DEADLINE_S = 1800.0

Pair = tuple[int, int]
Candidates = Mapping[int, Sequence[int]]
Comparisons = tuple[list[Pair], dict[int, FloatArray]]  # The pairs, and their tracks' outlines.


def discover(run: Run, due: Sequence[int]) -> None:
    """Compare each track that has not been compared yet with its likeliest few.

    Excluded and missing tracks take part too, so that they find their work if they return.
    """
    with run.database.reading() as connection:
        candidates = {
            "chord_outline": _by_chords(connection, due),
            "sung_outline": _by_voice(connection, due),
        }
        known = works.read_matches(connection)
    jobs, finished = _jobs(run, due, candidates, set(known)), 0
    for batch, same in _outcomes(run, jobs, is_small=len(due) <= WORTH_WORKERS):
        finished += len(batch)
        with run.database.writing() as connection:
            works.add_matches(connection, batch, same)
            run.report(connection, Progress(STAGE, finished, len(due)))


def _by_chords(connection: Connection, due: Sequence[int]) -> Candidates:
    packed = descriptors.read_values(connection, "chord_signature")
    if len(ids := list(packed)) < 2:
        return {}
    titles = descriptors.read_values(connection, "title")
    signatures = OnDemand(blobs.unpack_alike, np.array(list(packed.values()), object))
    rows = shortlist(signatures, list(map(titles.get, ids)), np.isin(ids, due))
    return {ids[row]: [ids[other] for other in likely] for row, likely in rows.items()}


def _by_voice(connection: Connection, due: Sequence[int]) -> Candidates:
    outlines = descriptors.read_descriptors(connection, ["sung_outline"], due)
    if all(track["sung_outline"] is None for track in outlines):
        return {}
    packed = descriptors.read_values(connection, "sung_outline")
    if len(ids := list(packed)) < 2:
        return {}
    signatures = np.array([songs.song_signature(blobs.unpack(blob)) for blob in packed.values()])
    rows = songs.shortlist(signatures, np.isin(ids, due))
    return {ids[row]: [ids[other] for other in likely] for row, likely in rows.items()}


def compare(chords: Comparisons, voices: Comparisons) -> list[Pair]:
    with one_blas_thread():
        return sorted({*same_pieces(*chords), *songs.same_songs(*voices)})


def _jobs(
    run: Run, due: Sequence[int], candidates: Mapping[str, Candidates], known: set[Pair]
) -> Iterator[Job[list[int], list[Pair]]]:
    tried = {name: set(known) for name in candidates}
    for batch in batches(due, _BATCH):
        comparisons = []
        for name, likely in candidates.items():
            pairs = {(min(i, j), max(i, j)) for i in batch for j in likely.get(i, ())} - tried[name]
            tried[name] |= pairs
            with run.database.reading() as connection:
                involved = list({track_id for pair in pairs for track_id in pair})
                outlines = descriptors.read_descriptors(connection, [name], involved)
                comparisons.append((sorted(pairs), {t["track_id"]: t[name] for t in outlines}))
        yield Job(batch, compare, tuple(comparisons), _DEADLINE_S)


def _outcomes(
    run: Run, jobs: Iterator[Job[list[int], list[Pair]]], *, is_small: bool
) -> Iterator[tuple[list[int], list[Pair]]]:
    """Yield each batch with its matches. A batch that fails stays due for the next run."""
    if is_small:
        yield from ((job.key, job.function(*job.arguments)) for job in jobs)
        return
    for outcomes in run.pool.run(jobs):
        yield from ((done.key, done.value) for done in outcomes if isinstance(done, Done))
