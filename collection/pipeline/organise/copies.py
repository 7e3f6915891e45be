"""The stage that finds copies of one recording."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection

from collection.grouping.linked import groups
from collection.grouping.quality import Copy, best_first
from collection.grouping.song_titles import read_title
from collection.grouping.versions.kinds import Relation
from collection.grouping.versions.sources import sources
from collection.store import descriptors, scores
from collection.store.bulk import batches
from collection.store.relations import read_relations

_PRINTS = ("fingerprint_outline", "fingerprint_onsets", "core_span_s")
QUALITY = (
    *("damage", "is_lossless", "codec", "bit_rate", "sample_rate_hz", "is_stereo"),
    *("bandwidth_hz", "sample_bits"),
)


def find_copies(connection: Connection, new: Set[int]) -> None:
    """Compare each new track with those of about its length."""
    if not new:
        return
    from collection.grouping.copies import candidates, is_copy, span_slack_s

    spans = descriptors.read_values(connection, "core_span_s")
    ids, spans_s = np.array(list(spans), np.int64), np.array(list(spans.values()))
    is_new = np.isin(ids, list(new))
    pairs: set[tuple[int, int]] = set()
    if is_new.any():
        wanted_s, slack_s = np.sort(spans_s[is_new]), 1.1 * span_slack_s(spans_s)
        near = wanted_s.searchsorted(spans_s + slack_s) > wanted_s.searchsorted(spans_s - slack_s)
        chosen = ids[near].tolist()
        rows = descriptors.read_descriptors(connection, ["fingerprint_sketch"], chosen)
        sketches = np.array([row["fingerprint_sketch"].ravel() for row in rows])
        likely = candidates(spans_s[near], sketches, is_new[near])
        pairs = {(chosen[min(pair)], chosen[max(pair)]) for pair in likely}
    confirmed = []
    for batch in batches(sorted(pairs), 2000):
        prints = descriptors.read_tracks(connection, _PRINTS, {i for pair in batch for i in pair})
        confirmed += [(a, b) for a, b in batch if is_copy(prints[a], prints[b])]
    scores.replace_copies(connection, sorted(new), confirmed)


def copy_groups(connection: Connection, tracks: Set[int]) -> list[list[int]]:
    """Each recording that has several copies among `tracks`, the best copy first."""
    linked = ([i for i in group if i in tracks] for group in groups(scores.read_copies(connection)))
    several = [group for group in linked if len(group) > 1]
    held = descriptors.read_tracks(connection, QUALITY, (i for group in several for i in group))
    return [list(best_first({i: copy_of(held[i]) for i in group})) for group in several]


def copy_of(track: Mapping[str, Any]) -> Copy:
    return Copy(track["damage"] is not None, *(track[name] for name in QUALITY[1:]))


def find_sources(
    connection: Connection, present: Set[int], best: Mapping[int, int]
) -> dict[int, int]:
    """Return the source of each present version, where `best` has each lesser copy's best one."""
    kinds = (Relation.FIRST_IS_VERSION, Relation.SECOND_IS_VERSION)
    pairs = (
        ((best.get(a, a), best.get(b, b)), n) for (a, b), n in read_relations(connection).items()
    )
    related = {(a, b): n for (a, b), n in pairs if n in kinds and a != b and {a, b} <= present}
    if not related:
        return {}
    tracks = descriptors.read_tracks(
        connection, ("title", "duration_s"), {i for p in related for i in p}
    )
    marked = {i: read_title(track["title"] or "")[1] for i, track in tracks.items()}
    found = sources(related, {i: track["duration_s"] for i, track in tracks.items()}, marked)
    return found | {copy: found[kept] for copy, kept in best.items() if kept in found}


@dataclass(frozen=True)
class Kin:
    """Which tracks hold one recording, and which hold a version of another's."""

    copies: Mapping[int, Sequence[int]]  # For a track that has any: all of them, the best first.
    versions: Mapping[int, int]  # The track that each version was made from.
