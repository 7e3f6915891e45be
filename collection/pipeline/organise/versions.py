"""The stage that decodes tracks which may hold one recording, and compares them in full."""

from collections.abc import Iterator, Mapping, Sequence, Set
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from sqlalchemy import Connection

from collection.audio.decoding.decoder import Decoder
from collection.audio.decoding.downmix import Downmixer
from collection.errors import Failure
from collection.grouping.linked import groups
from collection.grouping.versions.kinds import Relation
from collection.grouping.versions.offsets import RATE_HZ, Audio
from collection.grouping.versions.relation import LONGEST_S, SHORTEST_S, relation
from collection.pipeline.organise.suspects import Suspects
from collection.pipeline.reading import attempt
from collection.pipeline.run import Run
from collection.results import Progress
from collection.store import descriptors, lookup, relations, scores
from collection.store.bulk import batches
from collection.store.relations import Pair
from collection.workers.jobs import Done, Job

STAGE = "Comparing recordings"
_TRACKS_AT_ONCE, _PAIRS_IN_A_JOB = 1000, 6
_DEADLINE_S = 1800.0
_FACTS = ("audio_key", "start_s", "end_s", "duration_s", "damage", "is_missing", "is_dropped")

Span = tuple[str, float, float | None]  # A path, and where the track starts and ends in it.


def compare_recordings(run: Run, due: Sequence[int]) -> None:
    """Store how each of these tracks is related to those that may share its recording."""
    with run.database.reading() as connection:
        alike = scores.read_alike(connection)
        suspects = Suspects(connection, due, alike)
        tried = set(relations.read_relations(connection))
    finished = 0
    for batch in batches(due, _TRACKS_AT_ONCE):
        if run.should_stop():
            return
        with run.database.reading() as connection:
            pairs = suspects.of(connection, batch, tried)
            tracks = descriptors.read_tracks(connection, _FACTS, {i for p in pairs for i in p})
            located = lookup.locate(connection, list(tracks))
        away = {i for i, track in tracks.items() if track["is_missing"] or track["is_dropped"]}
        pairs = [pair for pair in pairs if away.isdisjoint(pair)]
        found = {
            p: name for p in pairs if (name := _evident(tracks[p[0]], tracks[p[1]], p in alike))
        }
        there = run.pool.settings.worker_path
        spans = {t.track_id: (there(t.path), t.start_s, t.end_s) for t in located}
        run.database.write(_store, found, alike)
        unread = [pair for pair in pairs if pair not in found]
        for outcomes in run.pool.run(_jobs(unread, spans, alike)) if unread else ():
            done = {p: n for o in outcomes if isinstance(o, Done) for p, n in o.value.items()}
            found |= done
            with run.database.writing() as connection:
                _store(connection, done, alike)
                run.report(connection, Progress(STAGE, finished, len(due)))
        tried |= set(found)
        waiting = {i for pair in pairs if pair not in found for i in pair}
        finished += len(batch)
        with run.database.writing() as connection:
            relations.set_checked(connection, [i for i in batch if i not in waiting], True)
            relations.set_checked(connection, sorted(away), False)  # For when they are back.
            run.report(connection, Progress(STAGE, finished, len(due)))


def _evident(
    first: Mapping[str, Any], second: Mapping[str, Any], is_alike: bool
) -> Relation | None:
    """Return the relation of two tracks if decoding them could tell nothing more."""
    lengths_s = first["duration_s"], second["duration_s"]
    is_identical = all(first[name] == second[name] for name in ("audio_key", "start_s", "end_s"))
    is_spoiled = is_alike and (first["damage"] or second["damage"])  # A gap would pass for an edit.
    if is_identical or is_spoiled or min(lengths_s) < SHORTEST_S or max(lengths_s) > LONGEST_S:
        return Relation.COPY if is_alike else Relation.UNRELATED
    return None


def _store(connection: Connection, found: Mapping[Pair, Relation], alike: Set[Pair]) -> None:
    relations.add_relations(connection, found)
    news = (p for p, name in found.items() if name != Relation.UNRELATED)
    changed = (p for p in news if found[p] != Relation.COPY or p not in alike)
    relations.mark_regrouped(connection, sorted({i for pair in changed for i in pair}))


def _jobs(
    pairs: Sequence[Pair], spans: Mapping[int, Span], alike: Set[Pair]
) -> Iterator[Job[int, dict[Pair, Relation]]]:
    """Pairs that share a track go together, so that it is seldom decoded twice."""
    group_of = {i: group[0] for group in groups(pairs) for i in group}
    ordered = sorted(pairs, key=lambda pair: (group_of[pair[0]], pair))
    for number, start in enumerate(range(0, len(ordered), _PAIRS_IN_A_JOB)):
        chosen = {pair: pair in alike for pair in ordered[start : start + _PAIRS_IN_A_JOB]}
        needed = {i: spans[i] for pair in chosen for i in pair}
        yield Job(number, relate, (chosen, needed), _DEADLINE_S)


def relate(pairs: Mapping[Pair, bool], spans: Mapping[int, Span]) -> dict[Pair, Relation]:
    """Compare pairs, each given with whether its fingerprints are alike. This runs on a worker.

    A pair is left out if a file could not be read for the moment.
    """

    @lru_cache(maxsize=4)
    def heard(track_id: int) -> Audio | Failure:
        return attempt(lambda: read_audio(*spans[track_id]))

    found = {}
    for pair, is_alike in pairs.items():
        first, second = map(heard, pair)
        if isinstance(first, Audio) and isinstance(second, Audio):
            found[pair] = relation(first, second, is_as_long=is_alike)
        elif not any(isinstance(one, Failure) and one.is_passing for one in (first, second)):
            found[pair] = Relation.UNRELATED
    return found


def read_audio(path: str, start_s: float = 0.0, end_s: float | None = None) -> Audio:
    downmixer = Downmixer(RATE_HZ)
    with Decoder(Path(path), start_s=start_s, end_s=end_s) as decoder:
        chunks = [downmixer.push(block) for block in decoder.blocks()]
    return Audio.of(np.concatenate([*chunks, downmixer.finish()]))
