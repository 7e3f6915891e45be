"""One track in full."""

from typing import Any

from collection.ability.details import details
from collection.ability.explain import explain
from collection.ability.faults import Fault
from collection.ability.measures import MEASURE_NAMES, Measures
from collection.features.learned.vocabulary import in_order
from collection.results import Track
from collection.store import descriptors, scores, settings
from collection.store.bulk import among
from collection.store.engine.database import Database
from collection.store.listings import row_by_id, rows_of, track_row
from collection.store.readonly import run_query
from collection.table import Table

FROM_BEFORE = (
    "This score is an earlier release's. It is replaced when a run ends with nine tracks in ten "
    "analysed again: collection index"
)
_VECTORS = ("weak_passages", "strong_passages", "weak_sung_passages", "sung_notes", "sung_scale")
_CLUSTERS = """SELECT c.tree, c.cluster_id, c.depth, c.name, c.track_count, m.ability_rank
    FROM cluster_tracks m JOIN cluster_tree c ON c.cluster_id = m.cluster_id WHERE m.track_id = :id
    ORDER BY c.tree <> 'default', c.tree, c.depth, c.cluster_id"""
_PERFORMANCES = """SELECT w.work_id, t.track_id, t.path, t.title, t.artist, w.individuality
    FROM work_tracks shown JOIN work_tracks w ON w.work_id = shown.work_id
    JOIN tracks t ON t.track_id = w.track_id
    WHERE shown.track_id = :id AND w.track_id <> shown.track_id ORDER BY t.track_id"""
_TAGS = "SELECT kind, tag, score FROM auto_tags WHERE track_id = :id"


def whole_track(database: Database, track_id: int) -> Track:
    summary = track_row(database, track_id)
    with database.reading() as connection:
        measures = descriptors.read_track(connection, (*MEASURE_NAMES, *_VECTORS), track_id)
        weights = scores.read_weights(connection)
        is_upgrading = settings.has_earlier_scores(connection)

    def rows(vector: str, is_wanted: bool) -> list[Any]:
        stored = measures.get(vector) if is_wanted else None
        return [] if stored is None else list(stored.tolist())

    is_sung, is_solo = summary["singing"] is not None, summary["is_solo_voice"]
    has_timing = summary["timing"] is not None and not summary["is_machine_timed"]
    spans = [
        (start_s, end_s, Fault(int(fault)).name.lower())
        for start_s, end_s, fault in rows("weak_passages", summary["ability"] and not is_solo)
        if (summary["intonation"] is not None if fault == Fault.INTONATION else has_timing)
    ]
    fault = "intonation" if is_solo else "singing"
    spans += [(*span[:2], fault) for span in rows("weak_sung_passages", is_sung)]
    passages = tuple((a, min(b, summary["duration_s"]), name) for a, b, name in sorted(spans))
    notes = tuple(map(tuple, rows("sung_notes", is_sung)))
    explanation: tuple[str, ...] = ()
    if summary["ability"] is None:
        explanation = (f"Not scored: {summary['ability_note']}.",) * bool(summary["ability_note"])
    elif is_upgrading:
        explanation = (FROM_BEFORE,)
    else:
        strong = rows("strong_passages", not is_solo)
        explanation = explain(summary, Measures.of(measures), weights, passages, strong)
    clusters, performances, tags = (
        run_query(database, sql, {"id": track_id}) for sql in (_CLUSTERS, _PERFORMANCES, _TAGS)
    )
    has_details = measures and not is_upgrading
    return Track(
        summary=summary,
        features=row_by_id(database, "track_features", "track_id", track_id),
        explanation=explanation,
        weak_passages=Table(("start_s", "end_s", "fault"), passages),
        clusters=clusters,
        copies=_other_copies(database, track_id, summary["duplicate_of"] or track_id),
        other_performances=performances,
        versions=_other_versions(database, summary),
        sung_notes=Table(("start_s", "end_s", "cents", "error_cents"), notes),
        sung_scale=tuple(rows("sung_scale", is_sung)),
        auto_tags=Table(tags.columns, tuple(in_order(tags.rows))),
        details=tuple(details(summary, Measures.of(measures))) if has_details else (),
    )


def _other_copies(database: Database, track_id: int, best: int) -> Table:
    # The ids are asked for first, or else PostgreSQL builds the whole of `tracks` to look in.
    sql = f"SELECT track_id FROM scores WHERE track_id = {best:d} OR duplicate_of = {best:d}"
    others = among(other for (other,) in run_query(database, sql).rows if other != track_id)
    sql = f"""SELECT track_id, path, codec, bit_rate, duplicate_of FROM tracks
        WHERE track_id {others} ORDER BY duplicate_of NULLS FIRST, track_id"""
    return run_query(database, sql)


def _other_versions(database: Database, summary: dict[str, Any]) -> Table:
    """List the source and then its versions, each by its best copy, without this recording."""
    own = summary["duplicate_of"] or summary["track_id"]
    source = summary["version_of"] or own
    sql = f"SELECT track_id FROM scores WHERE version_of = {source:d} AND duplicate_of IS NULL"
    others = among({source, *run_query(database, sql).column("track_id")} - {own})
    sql = f"""SELECT track_id, path, title, artist, duration_s, has_vocals, version_of FROM tracks
        WHERE track_id {others} ORDER BY version_of NULLS FIRST, track_id"""
    return run_query(database, sql)


def artists_of(database: Database, track_id: int) -> list[str]:
    credits = rows_of(database, "credits", "position, artist", [track_id])
    return [row["artist"] for row in sorted(credits, key=lambda row: row["position"])]
