"""`collection similar`."""

from typing import Annotated

import typer

from collection.cli.options import As, Db, Format, Limit, TrackWords, facet_weights, opened
from collection.cli.output import print_listing

_COLUMNS = ("rank", "track_id", "title", "artist", "album", "ability", "distance")


def similar(
    track: TrackWords,
    db: Db = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FACETS",
            help="style, timbre, rhythm, melody, harmony, a descriptor like texture, "
            "weights like timbre=2,rhythm=1, or ability.",
        ),
    ] = None,
    form: As = Format.TABLE,
    limit: Limit = 10,
) -> None:
    """List the tracks most like one, or like a file outside the library."""
    chosen = "ability" if by == ["ability"] else facet_weights(by) or "all"
    with opened(db) as library:
        found = library.similar(" ".join(track), by=chosen, limit=limit)
        print_listing(library, found, form, columns=_COLUMNS, if_empty="There are no other tracks.")
