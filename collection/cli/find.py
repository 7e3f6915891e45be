"""`collection find`."""

from collection.cli.options import (
    Cluster,
    Limit,
    Opened,
    Played,
    Tags,
    Where,
    argument,
)
from collection.cli.output import Listing, note
from collection.cli.progress import showing_progress

_COLUMNS = "rank track_id title artist style tempo_bpm energy valence fit"
_TEXT = 'Styles, moods, instruments or occasions; "no" or "without"; a BPM or a decade.'


def find(
    library: Opened,
    output: Listing,
    text: list[str] = argument("TEXT", _TEXT),
    played: Played = False,
    cluster: Cluster = None,
    where: Where = None,
    tags: Tags = None,
    limit: Limit = 20,
) -> None:
    """List the tracks that sound as described, the best fit first.

    The first time that it meets unknown words, it downloads a text model of 24 MB.
    """
    with showing_progress() as on_progress:
        matches = library.find(
            " ".join(text),
            cluster=cluster,
            where=where,
            played=played,
            limit=limit,
            tags=tags,
            on_progress=on_progress,
        )
    note(matches.reading)
    has_tracks = matches or library.query("SELECT 1 FROM auto_tags LIMIT 1")
    none = "No track fits." if has_tracks else "No track has tags yet. Run: collection index"
    output.print(library, matches, _COLUMNS, none)
