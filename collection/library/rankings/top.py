"""The rankings of tracks, singers, artists and albums."""

import numpy as np

from collection.ability.ranking import artist_standings
from collection.errors import CollectionError
from collection.library.albums import listing as albums_sql
from collection.library.clusters import listing as clusters_sql
from collection.library.rankings import listing as rankings_sql
from collection.library.rankings.listing import Filters
from collection.store.engine.database import Database
from collection.store.paging import Page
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
        cluster = clusters_sql.cluster(database, cluster)[0]["cluster_id"]
    only = Filters(of == "singers", is_played, cluster_id=cluster)
    if of == "albums":
        return albums_sql.top_albums(database, only, where, Page(limit=limit))
    if of != "artists":
        return rankings_sql.top(database, only, where, limit)
    if only == Filters() and not where:
        return rankings_sql.top_artists(database, Page(limit=limit))
    # Artists are ranked afresh, on the chosen tracks alone.
    names = albums_sql.credited(database)
    chosen = rankings_sql.top(database, only, where, None)
    credits = [(name, row) for row in chosen for name in names.get(row["track_id"], ())]
    columns = (
        np.array([row[column] for _, row in credits])
        for column in ("track_id", "ability", "ability_confidence")
    )
    ranked = enumerate(artist_standings([name for name, _ in credits], *columns)[:limit], 1)
    rows = tuple((rank, artist, *vars(own).values()) for rank, (artist, own) in ranked)
    return Table(
        ("rank", "artist", "ability", "mean_ability", "track_count", "best_track_id"), rows
    )
