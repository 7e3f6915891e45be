"""The stage that finds performances of one piece, from the stored descriptors."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from sqlalchemy import Connection

from collection.grouping.copies import groups
from collection.paths import short_name
from collection.pipeline.context import Run
from collection.pipeline.workers.jobs import Done, Job
from collection.results import Progress
from collection.store import analyses, points, works
from collection.store.bulk import batches
from collection.works.matching import same_pieces
from collection.works.shortlist import shortlist

STAGE = "Finding works"
WORTH_WORKERS = 400  # Fewer tracks are compared sooner than workers would start.
_BATCH = 100
_DEADLINE_S = 1800.0

Pair = tuple[int, int]


def discover(run: Run) -> None:
    """Compare each track that has not been compared yet with its likeliest few."""
    with run.database.reading() as connection:
        listed, done = points.read_listed_ids(connection), works.read_compared(connection)
        if done.issuperset(listed):
            return
        found = analyses.read_descriptors(connection, ("chord_signature", "title"), listed)
        tracks = [track for track in found if track["chord_signature"] is not None]
        known = works.read_matches(connection)
    ids, due = [track["track_id"] for track in tracks], [i for i in listed if i not in done]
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
    """A batch that fails stays due, for the next run."""
    if is_small:
        yield from ((job.key, job.function(*job.arguments)) for job in jobs)
        return
    for outcomes in run.pool.run(jobs):
        yield from ((own.key, own.value) for own in outcomes if isinstance(own, Done))


def regroup(connection: Connection) -> None:
    """Make the works follow the matches. One that is as it was keeps its alignment."""
    listed = set(points.read_listed_ids(connection))
    linked = ([i for i in group if i in listed] for group in groups(works.read_matches(connection)))
    wanted = sorted((group for group in linked if len(group) > 1), key=len, reverse=True)
    names = ("duration_s", "title", "work", "composer", "path")
    found = analyses.read_descriptors(connection, names, [i for group in wanted for i in group])
    tracks = {track["track_id"]: track for track in found}
    left = {work.work_id: work for work in works.read_works(connection)}
    work_of = {track_id: work.work_id for work in left.values() for track_id in work.track_ids}
    for group in wanted:
        group.sort(key=lambda track_id: tracks[track_id]["duration_s"])
        name = _name([tracks[track_id] for track_id in group])
        heirs = Counter(work_of[i] for i in group if work_of.get(i) in left).most_common(1)
        old = left.pop(heirs[0][0]) if heirs else None
        if old is None or not old.is_aligned or set(old.track_ids) != set(group):
            works.write_work(connection, old.work_id if old else None, name, group)
        elif old.name != name:
            works.rename_work(connection, old.work_id, name)
    works.drop_works(connection, list(left))


def _name(tracks: Sequence[Mapping[str, Any]]) -> str:
    def commonest(tag: str) -> str:
        found = Counter(track[tag] for track in tracks if track[tag]).most_common(1)
        return str(found[0][0]) if found else ""

    composer, work, title = map(commonest, ("composer", "work", "title"))
    name = ": ".join(filter(None, (composer, "" if work in title else work, title)))
    return name if work or title else f"Untitled, as in {short_name(tracks[0]['path'])}"
