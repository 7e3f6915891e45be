"""The rankings of tracks, singers, artists and albums."""

from collection.ability.ranking import artist_standings
from collection.errors import CollectionError
from collection.store import queries
from collection.store.engine.database import Database
from collection.store.queries.paging import Page
from collection.store.queries.rankings import Filters
from collection.table import Table


def top(
    database: Database,
    of: str,
    cluster: int | None,
    where: str | None,
    is_played: bool,
    limit: int | None,
) -> Table:
    if of not in ("tracks", "singers", "artists", "albums"):
        raise CollectionError(f'There are top tracks, singers, artists and albums, but no "{of}".')
    if cluster is not None:
        cluster = queries.clusters.cluster(database, cluster)[0]["cluster_id"]
    only = Filters(of == "singers", is_played, cluster_id=cluster)
    if of == "albums":
        return queries.albums.top_albums(database, only, where, Page(limit=limit))
    if of != "artists":
        return queries.rankings.top(database, only, where, limit)
    if only == Filters() and not where:
        return queries.rankings.top_artists(database, Page(limit=limit))
    # Artists are ranked afresh, on the chosen tracks alone.
    names = queries.albums.credited(database)
    chosen = queries.rankings.top(database, only, where, None)
    standings = artist_standings(
        (row["track_id"], name, row["ability"], row["ability_confidence"])
        for row in chosen
        for name in names.get(row["track_id"], ())
    )[:limit]
    rows = tuple((rank, *vars(standing).values()) for rank, standing in enumerate(standings, 1))
    return Table(
        ("rank", "artist", "ability", "mean_ability", "track_count", "best_track_id"), rows
    )
