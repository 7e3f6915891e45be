"""`collection top`."""

from typing import Any

import typer

from collection.cli.options import Cluster, Limit, Opened, Played, Tags, Where, flag
from collection.cli.output import Listing

_COLUMNS = {
    "tracks": "rank track_id title artist style ability timing intonation ability_confidence",
    "singers": "rank track_id title artist singing is_accompanied ability_confidence",
    "artists": "rank artist ability mean_ability track_count",
    "albums": "rank album_id title artist year style ability track_count",
    "taste": "rank track_id title artist style taste play_count resembles",
}


def top(
    library: Opened,
    output: Listing,
    singers: bool = flag("--singers", "The singers, alone or in songs."),
    artists: bool = flag("--artists", "Artists, not tracks."),
    albums: bool = flag("--albums", "Albums, not tracks."),
    taste: bool = flag("--taste", "What you are likeliest to love, by your history."),
    played: Played = False,
    cluster: Cluster = None,
    where: Where = None,
    tags: Tags = None,
    limit: Limit = 20,
) -> None:
    """List the best-played tracks."""
    if singers + artists + albums + taste > 1:
        raise typer.BadParameter("Give only one of --singers, --artists, --albums and --taste.")
    chosen = {"singers": singers, "artists": artists, "albums": albums, "taste": taste}
    of: Any = next((name for name, is_chosen in chosen.items() if is_chosen), "tracks")
    best = library.top(of, cluster=cluster, where=where, played=played, limit=limit, tags=tags)
    has_ranks = best or library.top(limit=1)
    none = "Nothing ranked fits." if has_ranks else "Nothing is ranked yet. Run: collection index"
    if taste and not best and (reason := library.history().taste_note):
        none = f"There is no taste yet. {reason}"
    output.print(library, best, _COLUMNS[of], none)
