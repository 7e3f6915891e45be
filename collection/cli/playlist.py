"""`collection playlist`."""

from collection.cli.options import (
    Cluster,
    Limit,
    Longest,
    Opened,
    Shortest,
    Tags,
    Where,
    Without,
    argument,
    facet_weights,
    flag,
    option,
)
from collection.cli.output import Listing, note
from collection.cli.progress import showing_progress
from collection.library.arguments import fields_in
from collection.library.playlists.request import Order, PlaylistRequest
from collection.results import Matches

_COLUMNS = "position track_id title artist style tempo_bpm camelot_key duration_s"
_SEEDS = "Each an id, a path, quoted words from the tags, or an M3U file."


def playlist(
    library: Opened,
    output: Listing,
    seeds: list[str] | None = argument("[TRACK]...", _SEEDS, None),
    to: str | None = option("TRACK", "Drift from the seed to this."),
    unlike: list[str] | None = option("TRACK", "Keep away from this."),
    sounds: str | None = option("TEXT", "How it should sound, as for find."),
    tags: Tags = None,
    without: Without = None,
    shortest_s: Shortest = None,
    longest_s: Longest = None,
    unplayed: bool = flag("--unplayed", "Only what you have never played."),
    cluster: Cluster = None,
    where: Where = None,
    by: list[str] | None = option("FACETS", "As for similar."),
    limit: Limit = None,
    minutes: float | None = option(None, "About how long it should last."),
    order: Order | None = option(None, "Default: the most alike first."),
    seed: int | None = option(None, "Gives the same playlist again.", min=0),
    save: str | None = option("NAME", "Keep the recipe."),
    is_listed: bool = flag("--list", "List the saved recipes."),
    drop: str | None = option("NAME", "Delete a saved recipe."),
) -> None:
    """Make a playlist from seeds, a description or filters. It usually has 25 tracks."""
    options = fields_in(locals() | {"by": facet_weights(by)}, PlaylistRequest)
    if drop is not None:
        library.drop_playlist(drop)
    elif is_listed:
        output.print(library, library.saved_playlists(), if_empty="None is saved.")
    else:
        with showing_progress() as on_progress:
            made = library.make_playlist(
                *options.pop("seeds", ()), save=save, on_progress=on_progress, **options
            )
        if isinstance(made, Matches):
            note(made.reading)
        output.print(library, made, _COLUMNS, "No track fits.")
