"""`collection playlist`."""

from typing import Annotated, Literal

import typer

from collection.cli.options import As, Db, Format, Limit, Tags, Where, facet_weights, opened
from collection.cli.output import print_listing

_COLUMNS = (
    "position",
    "track_id",
    "title",
    "artist",
    "style",
    "tempo_bpm",
    "camelot_key",
    "duration_s",
)


def playlist(
    seeds: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[TRACK]...", help="Each an id, a path, or quoted words from the tags."
        ),
    ] = None,
    db: Db = None,
    to: Annotated[
        str | None, typer.Option(metavar="TRACK", help="Drift from the seed to this.")
    ] = None,
    unlike: Annotated[
        list[str] | None, typer.Option(metavar="TRACK", help="Keep away from this.")
    ] = None,
    tags: Tags = None,
    cluster: Annotated[int | None, typer.Option(metavar="ID", help="Only this cluster.")] = None,
    where: Where = None,
    by: Annotated[list[str] | None, typer.Option(metavar="FACETS", help="As for similar.")] = None,
    limit: Limit = None,
    minutes: Annotated[float | None, typer.Option(help="About how long it should last.")] = None,
    order: Annotated[
        Literal["smooth", "shuffle", "ability"] | None,
        typer.Option(help="Default: the most alike first."),
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Gives the same playlist again.")] = None,
    save: Annotated[str | None, typer.Option(metavar="NAME", help="Keep the recipe.")] = None,
    is_listed: Annotated[bool, typer.Option("--list", help="List the saved recipes.")] = False,
    drop: Annotated[str | None, typer.Option(metavar="NAME", help="Delete a saved recipe.")] = None,
    form: As = Format.TABLE,
) -> None:
    """Make a playlist from seeds or filters. It has 25 tracks unless you say otherwise."""
    weights = facet_weights(by) or "all"
    with opened(db) as library:
        if drop is not None:
            library.drop_playlist(drop)
        elif is_listed:
            print_listing(library, library.saved_playlists(), form, if_empty="None is saved.")
        else:
            found = library.make_playlist(
                *seeds or [],
                to=to,
                unlike=unlike or (),
                tags=tags,
                cluster=cluster,
                where=where,
                by=weights,
                limit=limit,
                minutes=minutes,
                order=order,
                seed=seed,
                save=save,
            )
            print_listing(library, found, form, columns=_COLUMNS, if_empty="No track fits.")
