"""Rankings, and one track in full."""

from collection.ability.explain import explain
from collection.ability.faults import Fault
from collection.ability.ranking import artist_standings
from collection.errors import CollectionError
from collection.results import Track
from collection.store import listings
from collection.store.database import Database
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

    def listed(view: str, most: int | None) -> Table:
        return listings.top(
            database, view, cluster_id=cluster, where=where, is_played=is_played, limit=most
        )

    if of != "artists" or (cluster is None and not where and not is_played):
        return listed(f"top_{of}", limit)
    # Artists are ranked afresh, on the chosen tracks alone.
    columns = ("track_id", "artist", "ability", "ability_confidence")
    tracks = (tuple(row[name] for name in columns) for row in listed("top_tracks", None))
    standings = artist_standings(track for track in tracks if track[1])[:limit]
    rows = tuple((rank, *vars(standing).values()) for rank, standing in enumerate(standings, 1))
    return Table(
        ("rank", "artist", "ability", "mean_ability", "track_count", "best_track_id"), rows
    )


def whole_track(database: Database, track_id: int) -> Track:
    summary = listings.track(database, track_id)[0]
    features = next(iter(listings.features(database, track_id)), {})
    spans = []
    if summary["ability"] is not None:
        spans = listings.weak_passages(database, track_id, is_sung=summary["singing"] is not None)
    if summary["timing"] is None:
        spans = [span for span in spans if span[2] == Fault.INTONATION]
    passages = tuple(
        (start_s, min(end_s, summary["duration_s"]), Fault(int(fault)).name.lower())
        for start_s, end_s, fault in spans
    )
    return Track(
        summary=summary,
        features=features,
        explanation=explain(summary, features),
        weak_passages=Table(("start_s", "end_s", "fault"), passages),
        clusters=listings.clusters_of(database, track_id),
        copies=listings.copies_of(database, track_id),
        other_performances=listings.other_performances(database, track_id),
    )
