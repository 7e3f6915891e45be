"""The tracks from which a playlist with a description is chosen."""

from collection.library.playlists.filters import condition_of
from collection.library.playlists.request import PlaylistRequest
from collection.library.rankings.request import RankingRequest
from collection.library.search.request import FindRequest
from collection.library.search.sounds import best_fitting
from collection.library.search.understanding import Download, understand
from collection.store.engine.database import Database

NEARLY_AS_GOOD = 0.6  # Of the best fit. A shorter playlist is better than one that strays.


def best_sounding(
    database: Database, request: PlaylistRequest, on_download: Download
) -> tuple[dict[int, float], str]:
    """Return the fit of each track that fits nearly as well as any, and how the words were read."""
    filters = RankingRequest(cluster=request.cluster, where=condition_of(request))
    wanted = FindRequest(request.sounds or "", filters)
    ids, fit, reading = best_fitting(database, wanted, understand(wanted.text, on_download))
    is_kept = fit >= NEARLY_AS_GOOD * fit.max(initial=0)
    return dict(zip(ids[is_kept].tolist(), fit[is_kept].tolist(), strict=True)), str(reading)
