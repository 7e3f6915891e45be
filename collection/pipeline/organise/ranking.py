"""The stage that ranks the tracks that the user has not kept out."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import count
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection

from collection.ability.ranking import percentiles
from collection.ability.singing.ranks import BASELINE, PROPOSED, SUMS, rank_sums
from collection.errors import CollectionError
from collection.features.melody.key import KEYS
from collection.paths import is_within
from collection.pipeline.organise import albums
from collection.pipeline.organise.copies import Tracks, copy_groups
from collection.store.queries.readonly import matching
from collection.store.writes import exclusions, scores, settings
from collection.store.writes.scores import Scored

INPUTS: tuple[str, ...] = (*BASELINE, *PROPOSED, "likeliest_style", "tempo_bpm", "musical_key")
INPUTS += ("path", "is_missing", "is_dropped")

log = logging.getLogger(__name__)


def rank(
    connection: Connection, analysed: Tracks, scored: Mapping[int, Scored], *, is_retagged: bool
) -> tuple[dict[int, int], list[int]]:
    """Store the standings, and return the ranks and the admitted tracks, in the order given.

    A track is admitted if it is present, not excluded, and not a lesser copy.
    """
    present = {i: t for i, t in analysed.items() if not (t["is_missing"] or t["is_dropped"])}
    ever = copy_groups(connection, analysed)
    groups = [there for group in ever if (there := [i for i in group if i in present])]

    def lesser_copies(excluded: Set[int]) -> dict[int, int]:
        ordered = (sorted(group, key=excluded.__contains__) for group in groups)
        best = {track_id: group[0] for group in ordered for track_id in group[1:]}
        scores.write_best_copies(connection, best)
        return best

    lesser_copies(set())  # A user's condition may ask about them.
    excluded = _excluded(connection, present, ever)
    lesser = lesser_copies(excluded)
    admitted = [i for i in present if i not in excluded and i not in lesser]
    settings.put(connection, settings.SPREAD, _spread([present[i] for i in admitted], scored))
    ranked = {
        i: (ability, scored[i].ability_confidence or 0.0)
        for i in admitted
        if (ability := scored[i].ability) is not None
    }
    ranked = dict(sorted(ranked.items(), key=itemgetter(1), reverse=True))
    columns = _places(present, ranked) | _singers(present, scored, admitted)
    columns["is_excluded"] = {i: i in excluded for i in present}
    columns["album_id"] = albums.update(connection, present, ranked, is_retagged=is_retagged)
    scores.replace_standings(connection, columns)
    return columns["rank"], admitted


def _excluded(connection: Connection, tracks: Tracks, groups: Sequence[Sequence[int]]) -> set[int]:
    excluded: set[int] = set()
    for rule in exclusions.read_rules(connection):
        if rule.kind == "track":  # A copy must not step into its place.
            excluded.update(next((g for g in groups if int(rule.value) in g), [int(rule.value)]))
        elif rule.kind == "folder":
            excluded.update(i for i, t in tracks.items() if is_within(t["path"], rule.value))
        else:
            try:
                excluded |= matching(connection, rule.value)
            except CollectionError as error:
                log.warning('The exclusion "%s" was skipped. %s', rule.value, error)
    return excluded


def _places(tracks: Tracks, ranked: albums.Ranked) -> dict[str, dict[int, Any]]:
    counts: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
    styles = ((i, tracks[i]["likeliest_style"]) for i in ranked)
    return {
        "rank": dict(zip(ranked, count(1), strict=False)),
        "percentile": dict(
            zip(ranked, percentiles([own[0] for own in ranked.values()]), strict=True)
        ),
        "style_rank": {i: next(counts[style]) for i, style in styles if style},
    }


def _singers(
    tracks: Tracks, scored: Mapping[int, Scored], admitted: Sequence[int]
) -> dict[str, dict[int, Any]]:
    singers = [i for i in admitted if scored[i].singing is not None]
    singers.sort(key=lambda i: (scored[i].singing, scored[i].singing_confidence), reverse=True)
    sums = rank_sums([tracks[i] for i in singers])
    columns = {name: {i: own[name] for i, own in zip(singers, sums, strict=True)} for name in SUMS}
    return columns | {"singer_rank": dict(zip(singers, count(1), strict=False))}


def _spread(tracks: Sequence[Mapping[str, Any]], scored: Mapping[int, Scored]) -> dict[str, Any]:
    """Count the tempi, keys and abilities, so that the overview page need not read every track."""
    music = [track for track in tracks if scored[track["track_id"]].is_music]

    def binned(values: Iterable[float | None], width: int) -> list[tuple[int, int]]:
        return sorted(Counter(int(value // width) * width for value in values if value).items())

    keys = Counter(track["musical_key"] for track in music)
    return {
        "tempo_bpm": binned((track["tempo_bpm"] for track in music), 10),
        "ability": binned((scored[track["track_id"]].ability for track in music), 5),
        "musical_key": [(key, keys[key]) for key in KEYS if music],
    }
