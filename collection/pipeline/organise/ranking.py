"""The stage that scores the tracks, and ranks those that the user has not kept out."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

from sqlalchemy import Connection

from collection.ability.measures import Measures
from collection.ability.ranking import percentiles
from collection.ability.score import Scores, score
from collection.ability.singing.ranks import BASELINE, PROPOSED, rank_sums
from collection.errors import CollectionError
from collection.features.melody.key import KEYS
from collection.paths import is_within
from collection.pipeline.organise import albums
from collection.pipeline.organise.copies import Tracks, copy_groups
from collection.store.queries.readonly import matching
from collection.store.writes import analyses, exclusions, scores, settings

INPUTS = (*BASELINE, *PROPOSED, *albums.INPUTS, "tempo_bpm", "musical_key")

log = logging.getLogger(__name__)


def rank(
    connection: Connection, analysed: Sequence[Mapping[str, Any]]
) -> tuple[dict[int, int], set[int]]:
    """Store the scores and ranks, and return the ranks and the ids of the admitted tracks.

    A track is admitted if it is present, not excluded, and not a lesser copy.
    """
    weights = scores.read_weights(connection)
    scored = {track["track_id"]: score(Measures.of(track), weights) for track in analysed}
    is_there = set(analyses.read_present(connection))
    present = {track["track_id"]: track for track in analysed if track["track_id"] in is_there}
    ever = copy_groups(connection, {track["track_id"]: track for track in analysed})
    groups = [there for group in ever if (there := [i for i in group if i in present])]
    best = _write_scores(connection, scored, groups)
    excluded = _excluded(connection, present, ever)
    if any(group[0] in excluded for group in groups):
        best = _write_scores(
            connection, scored, [sorted(g, key=excluded.__contains__) for g in groups]
        )
    admitted = [i for i in present if i not in excluded and i not in best]
    settings.put(connection, settings.SPREAD, _spread([present[i] for i in admitted], scored))
    return _write_standings(connection, present, scored, admitted, excluded), set(admitted)


def _write_scores(
    connection: Connection, scored: Mapping[int, Scores], groups: Sequence[Sequence[int]]
) -> dict[int, int]:
    best = {track_id: group[0] for group in groups for track_id in group[1:]}
    rows = (vars(own) | {"track_id": i, "duplicate_of": best.get(i)} for i, own in scored.items())
    scores.replace_scores(connection, rows)
    return best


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


def _write_standings(
    connection: Connection,
    tracks: Tracks,
    scored: Mapping[int, Scores],
    admitted: Sequence[int],
    excluded: Set[int],
) -> dict[int, int]:
    scored_tracks = {
        i: (ability, scored[i].ability_confidence or 0.0)
        for i in admitted
        if (ability := scored[i].ability) is not None
    }
    ranked = sorted(scored_tracks, key=scored_tracks.__getitem__, reverse=True)
    ranks = {track_id: place for place, track_id in enumerate(ranked, 1)}
    rows: dict[int, dict[str, Any]] = {
        i: {"track_id": i, "is_excluded": i in excluded} for i in tracks
    }
    for i, percentile in zip(
        ranked, percentiles([scored_tracks[i][0] for i in ranked]), strict=True
    ):
        rows[i] |= {"rank": ranks[i], "percentile": percentile}
    counts: Counter[str] = Counter()
    for i in ranked:
        if style := tracks[i]["likeliest_style"]:
            counts[style] += 1
            rows[i]["style_rank"] = counts[style]
    singers = [i for i in admitted if scored[i].singing is not None]
    singers.sort(key=lambda i: (scored[i].singing, scored[i].singing_confidence), reverse=True)
    for place, sums in enumerate(rank_sums([tracks[i] for i in singers])):
        rows[singers[place]] |= sums | {"singer_rank": place + 1}
    in_order = {i: scored_tracks[i] for i in ranked}
    albums.write_artists(connection, tracks, in_order)
    for i, album_id in albums.write_albums(connection, tracks, in_order).items():
        rows[i]["album_id"] = album_id
    scores.replace_standings(connection, rows.values())
    return ranks


def _spread(tracks: Sequence[Mapping[str, Any]], scored: Mapping[int, Scores]) -> dict[str, Any]:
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
