"""The stage that ranks the tracks that the user has not kept out."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence, Set
from itertools import count, repeat
from typing import Any

import numpy as np
from sqlalchemy import Connection

from collection.ability.ranking import percentiles
from collection.ability.singing.ranks import rank_sum_columns
from collection.errors import CollectionError
from collection.features.arrays import BoolArray, FloatArray, IntArray, places_in
from collection.features.melody.camelot import CAMELOT
from collection.paths import is_within
from collection.pipeline.organise import albums, standings
from collection.pipeline.organise.copies import Kin, copy_groups, find_sources
from collection.pipeline.organise.roster import Roster
from collection.store import descriptors, exclusions, scores, settings
from collection.store.readonly import matching

log = logging.getLogger(__name__)


def rank(connection: Connection, roster: Roster, changed: Set[int]) -> tuple[IntArray, BoolArray]:
    """Store the standings. Return the ranked ids, best first, and which of the roster are admitted.

    A track is admitted if it is present, not excluded, and not a lesser copy.
    """
    present = roster.ids[roster.is_present]
    ever = copy_groups(connection, set(roster.ids.tolist()))
    excluded, lesser = _kept_out(connection, ever, set(present.tolist()))
    versions = scores.read_links(connection, "version_of")
    is_admitted = roster.is_present & ~np.isin(roster.ids, [*excluded, *lesser])
    settings.put(connection, settings.SPREAD, _spread(roster, is_admitted & roster.is_music))
    rows = np.flatnonzero(is_admitted & np.isfinite(roster.ability))
    rows = rows[np.argsort(-roster.ability[rows], kind="stable")]
    albums.update(
        connection,
        roster,
        changed,
        rows,
        Kin({i: group for group in ever for i in group}, versions),
    )
    standings.write_excluded(connection, excluded)
    of_tracks = {
        "rank": np.arange(1, len(rows) + 1),
        "percentile": percentiles(roster.ability[rows]),
        "style_rank": _places_within(roster.style[rows].tolist()),
    }
    places = {"track_id": present}
    for ranked, columns in ((rows, of_tracks), _rank_singers(roster.singing, is_admitted)):
        positions = places_in(ranked, np.flatnonzero(roster.is_present))
        places |= {name: np.append(column, 0)[positions] for name, column in columns.items()}
    standings.write_places(connection, places)
    return roster.ids[rows], is_admitted


def _kept_out(
    connection: Connection, ever: Sequence[Sequence[int]], present: Set[int]
) -> tuple[set[int], set[int]]:
    """Choose the best of each group of copies. Return the excluded tracks and the lesser copies."""
    groups = [there for group in ever if (there := [i for i in group if i in present])]

    def lesser_copies(excluded: Set[int]) -> set[int]:
        ordered = (sorted(group, key=excluded.__contains__) for group in groups)
        best = {track_id: group[0] for group in ordered for track_id in group[1:]}
        scores.write_links(connection, "duplicate_of", best)
        scores.write_links(connection, "version_of", find_sources(connection, present, best))
        return set(best)

    lesser = lesser_copies(set())  # A user's condition may ask about them.
    excluded = _excluded(connection, ever) & present
    return excluded, lesser_copies(excluded) if excluded else lesser


def _excluded(connection: Connection, groups: Sequence[Sequence[int]]) -> set[int]:
    excluded: set[int] = set()
    rules = exclusions.read_rules(connection)
    if folders := [rule.value for rule in rules if rule.kind == "folder"]:
        paths = descriptors.read_values(connection, "path").items()
        excluded |= {i for i, path in paths if any(is_within(path, folder) for folder in folders)}
    group_of = {track_id: group for group in groups for track_id in group}
    for rule in rules:
        if rule.kind == "track":  # A copy must not step into its place.
            excluded.update(group_of.get(int(rule.value), [int(rule.value)]))
        elif rule.kind == "where":
            try:
                excluded |= matching(connection, rule.value)
            except CollectionError as error:
                log.warning('The exclusion "%s" was skipped. %s', rule.value, error)
    return excluded


def _places_within(styles: Sequence[str | None]) -> IntArray:
    """Count each track among those of its style, from 1. One with no style gets 0."""
    counters = {style: count(1) if style else repeat(0) for style in set(styles)}
    return np.array([next(counters[style]) for style in styles], np.int64)


def _rank_singers(
    singing: Mapping[str, FloatArray], is_admitted: BoolArray
) -> tuple[IntArray, dict[str, Any]]:
    """Return the singers' rows, the best first, and their ranks and rank sums."""
    rows = np.flatnonzero(is_admitted & np.isfinite(singing["singing"]))
    rows = rows[np.lexsort((-singing["singing_confidence"][rows], -singing["singing"][rows]))]
    sums = rank_sum_columns({name: values[rows] for name, values in singing.items()})
    return rows, {"singer_rank": np.arange(1, len(rows) + 1), **sums}


def _spread(roster: Roster, is_counted: BoolArray) -> dict[str, Any]:
    """Count the tempi, keys and abilities, so that the overview page need not read every track."""

    def binned(values: FloatArray, width: int) -> list[list[int]]:
        bins = (values[is_counted & (values > 0)] // width).astype(np.int64) * width
        return list(np.transpose(np.unique(bins, return_counts=True)).tolist())

    keys = Counter(roster.musical_key[is_counted].tolist())
    return {
        "tempo_bpm": binned(roster.tempo_bpm, 10),
        "ability": binned(roster.ability, 5),
        "musical_key": [(key, keys[key]) for key in CAMELOT if keys],
    }
