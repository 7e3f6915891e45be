"""Aligns performances on the workers."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from collection.audio.decoding.decoder import Decoder
from collection.audio.decoding.downmix import Downmixer
from collection.errors import Failure, UnreadableError
from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ
from collection.pipeline.reading import attempt, result_of
from collection.store.lookup import Location
from collection.workers.jobs import Job, R
from collection.workers.pool import Pool
from collection.works.alignment import WarpingPath, align, identity_path
from collection.works.crp import Features, crp_features

LONGEST_S = 2 * 3600
_DEADLINE_S = 1800.0


def read_features(
    path: str, start_s: float, end_s: float | None, window: int
) -> Features | Failure:
    def chunks() -> Iterator[FloatArray]:
        downmixer, audible_s = Downmixer(RATE_HZ), 0.0
        with Decoder(Path(path), start_s=start_s, end_s=end_s) as decoder:
            claimed_s = 0 if end_s else (decoder.stream.duration_s or 0) - start_s
            for block in decoder.blocks():
                audible_s += block.duration_s
                if max(audible_s, claimed_s) > LONGEST_S:
                    raise UnreadableError("it is longer than the two hours that can be aligned")
                yield downmixer.push(block)
        yield downmixer.finish()

    return attempt(lambda: crp_features(chunks(), window))


def _run_all(pool: Pool, jobs: Sequence[Job[int, R]]) -> list[R | Failure]:
    """Run the jobs and return their results in order. A stopped job gives a passing failure."""
    results: list[R | Failure] = [Failure("align", "it was stopped", is_passing=True)] * len(jobs)
    for outcomes in pool.run(jobs):
        for outcome in outcomes:
            results[outcome.key] = result_of(outcome, "align")
    return results


def align_works(
    pool: Pool, works: Sequence[Sequence[Location]], window: int
) -> list[list[WarpingPath | Failure]]:
    """For each work, the path of each performance against its first, which is the reference."""
    there = pool.settings.worker_path
    spans = ((there(track.path), track.start_s, track.end_s) for work in works for track in work)
    reading = [Job(i, read_features, (*span, window), _DEADLINE_S) for i, span in enumerate(spans)]
    features = iter(_run_all(pool, reading))
    by_work = [[next(features) for _ in work] for work in works]
    pairs = [(performances[0], other) for performances in by_work for other in performances]
    aligning = [Job(i, _path, pair, _DEADLINE_S) for i, pair in enumerate(pairs)]
    paths = iter(_run_all(pool, aligning))
    return [[next(paths) for _ in work] for work in works]


def _path(reference: Features | Failure, other: Features | Failure) -> WarpingPath | Failure:
    if isinstance(other, Failure):
        return other
    if isinstance(reference, Failure):
        return reference
    if other is reference:
        return identity_path(other)
    return align(reference, other)
