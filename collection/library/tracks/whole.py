"""One track in full."""

from typing import Any

from collection.ability.details import details
from collection.ability.explain import explain
from collection.ability.faults import Fault
from collection.ability.measures import MEASURE_NAMES, Measures
from collection.library.clusters import listing as clusters_sql
from collection.library.works import listing as works_sql
from collection.results import Track
from collection.store import descriptors, scores, settings
from collection.store import listings as tracks_sql
from collection.store.engine.database import Database
from collection.table import Table

FROM_BEFORE = (
    "This score is an earlier release's. It is replaced when a run ends with nine tracks in ten "
    "analysed again: collection index"
)


def whole_track(database: Database, track_id: int) -> Track:
    summary = tracks_sql.track(database, track_id)[0]
    features = next(iter(tracks_sql.features(database, track_id)), {})
    names = (
        *MEASURE_NAMES,
        "weak_passages",
        "strong_passages",
        "weak_sung_passages",
        "sung_notes",
        "sung_scale",
    )
    with database.reading() as connection:
        measures = next(descriptors.read_descriptors(connection, names, [track_id]), {})
        weights = scores.read_weights(connection)
        is_upgrading = settings.has_earlier_scores(connection)

    def rows(vector: str, is_wanted: bool) -> list[Any]:
        found = measures.get(vector) if is_wanted else None
        return [] if found is None else list(found.tolist())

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
    return Track(
        summary=summary,
        features=features,
        explanation=explanation,
        weak_passages=Table(("start_s", "end_s", "fault"), passages),
        clusters=clusters_sql.clusters_of(database, track_id),
        copies=tracks_sql.copies_of(database, track_id),
        other_performances=works_sql.other_performances(database, track_id),
        sung_notes=Table(("start_s", "end_s", "cents", "error_cents"), notes),
        sung_scale=tuple(rows("sung_scale", is_sung)),
        auto_tags=tracks_sql.tags(database, track_id),
        details=tuple(details(summary, Measures.of(measures)))
        if measures and not is_upgrading
        else (),
    )
