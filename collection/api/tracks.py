"""Rankings, and one track in full."""

from collection.ability.explain import explain
from collection.ability.faults import Fault
from collection.ability.measures import MEASURE_NAMES, Measures
from collection.ability.ranking import artist_standings
from collection.errors import CollectionError
from collection.results import Track
from collection.store import queries
from collection.store.engine.database import Database
from collection.store.queries.paging import Page
from collection.store.queries.rankings import Filters
from collection.store.writes import analyses
from collection.table import Table


def top(
    database: Database,
    of: str,
    cluster: int | None,
    where: str | None,
    is_played: bool,
    limit: int | None,
) -> Table:
    if of not in ("tracks", "singers", "artists"):
        raise CollectionError(f'There are top tracks, singers and artists, but no "{of}".')

    if cluster is not None:
        cluster = queries.clusters.cluster(database, cluster)[0]["cluster_id"]
    only = Filters(of == "singers", is_played, cluster_id=cluster)
    if of != "artists":
        return queries.rankings.top(database, only, where, limit)
    if only == Filters() and not where:
        return queries.rankings.top_artists(database, Page(limit=limit))
    # Artists are ranked afresh, on the chosen tracks alone.
    columns = ("track_id", "artist", "ability", "ability_confidence")
    chosen = queries.rankings.top(database, only, where, None)
    tracks = (tuple(row[name] for name in columns) for row in chosen)
    standings = artist_standings(track for track in tracks if track[1])[:limit]
    rows = tuple((rank, *vars(standing).values()) for rank, standing in enumerate(standings, 1))
    return Table(
        ("rank", "artist", "ability", "mean_ability", "track_count", "best_track_id"), rows
    )


def whole_track(database: Database, track_id: int) -> Track:
    summary = queries.tracks.track(database, track_id)[0]
    features = next(iter(queries.tracks.features(database, track_id)), {})
    spans = []
    if summary["ability"] is not None:
        spans = queries.tracks.weak_passages(
            database, track_id, is_sung=summary["singing"] is not None
        )
    if summary["timing"] is None:
        spans = [span for span in spans if span[2] == Fault.INTONATION]
    passages = tuple(
        (start_s, min(end_s, summary["duration_s"]), Fault(int(fault)).name.lower())
        for start_s, end_s, fault in spans
    )
    with database.reading() as connection:
        measures = next(analyses.read_descriptors(connection, MEASURE_NAMES, [track_id]), None)
    return Track(
        summary=summary,
        features=features,
        explanation=explain(summary, Measures.of(measures) if measures else None),
        weak_passages=Table(("start_s", "end_s", "fault"), passages),
        clusters=queries.clusters.clusters_of(database, track_id),
        copies=queries.tracks.copies_of(database, track_id),
        other_performances=queries.works.other_performances(database, track_id),
        auto_tags=queries.tracks.tags(database, track_id),
    )
