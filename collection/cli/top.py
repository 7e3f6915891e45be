"""`collection top`."""

from typing import Annotated, Literal

import typer

from collection.cli.options import As, Db, Format, Limit, Tags, Where, opened
from collection.cli.output import print_listing

_COLUMNS = {
    "tracks": "rank track_id title artist style ability timing intonation ability_confidence",
    "singers": "rank track_id title artist singing is_accompanied ability_confidence",
    "artists": "rank artist ability mean_ability track_count",
    "albums": "rank album_id title artist year style ability track_count",
}


def top(
    db: Db = None,
    singers: Annotated[
        bool, typer.Option("--singers", help="The singers, alone or in songs.")
    ] = False,
    artists: Annotated[bool, typer.Option("--artists", help="Artists, not tracks.")] = False,
    albums: Annotated[bool, typer.Option("--albums", help="Albums, not tracks.")] = False,
    played: Annotated[bool, typer.Option("--played", help="Leave out sequenced music.")] = False,
    cluster: Annotated[int | None, typer.Option(metavar="ID", help="Only this cluster.")] = None,
    where: Where = None,
    tags: Tags = None,
    form: As = Format.TABLE,
    limit: Limit = 20,
) -> None:
    """List the best-played tracks."""
    if singers + artists + albums > 1:
        raise typer.BadParameter("Give only one of --singers, --artists and --albums.")
    of: Literal["tracks", "singers", "artists", "albums"] = (
        "singers" if singers else "artists" if artists else "albums" if albums else "tracks"
    )
    with opened(db) as library:
        found = library.top(of, cluster=cluster, where=where, played=played, limit=limit, tags=tags)
        columns = _COLUMNS[of].split()
        is_unranked = not found and not library.top(limit=1)
        none = (
            "Nothing is ranked yet. Run: collection index"
            if is_unranked
            else "Nothing ranked fits."
        )
        print_listing(library, found, form, columns=columns, if_empty=none)
