"""Routes for searching, and for the albums and artists that it leads to."""

from dataclasses import replace
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from collection.library.albums import pages
from collection.library.search import sounds, words
from collection.library.search.request import FindRequest
from collection.library.search.similar import stored_neighbours
from collection.library.search.understanding import understand
from collection.web.answers import Cluster, Id, Opened, Words, answer
from collection.web.rankings import Narrowed

router = APIRouter()
Facet = Literal["all", "timbre", "rhythm", "melody", "harmony", "style"]


@router.get("/search")
def search(database: Opened, q: Words) -> Response:
    """The first `tracks`, `albums`, `artists`, `clusters` and `tags` that hold all the words."""
    return answer(words.search(database, q))


@router.get("/find")
def find(
    database: Opened,
    narrowed: Narrowed,
    text: Annotated[str, Query(description="How the tracks should sound.")],
    played: bool = False,
    cluster: Cluster = None,
    download: Annotated[bool, Query(description="Fetch the text model if it is needed.")] = True,
) -> Response:
    """The `tracks` that fit best, the `reading` of the text, and whether that `lacks_model`.

    If none of the text `is_understood`, there are no tracks.
    """
    request = FindRequest(text, replace(narrowed, played=played, cluster=cluster))
    reading = understand(request.text, (lambda _: None) if download else None)
    flags = {"is_understood": not reading.is_empty, "lacks_model": reading.lacks_model}
    if reading.is_empty:
        return answer({"tracks": [], "reading": str(reading) or "Not understood.", **flags})
    matches = sounds.find(database, request, reading)
    return answer({"tracks": matches, "reading": matches.reading, **flags})


@router.get("/map/hits")
def map_hits(database: Opened, q: Words) -> Response:
    """The ids of all the tracks that hold the words."""
    return answer(words.tracks_named(database, q, None), is_plain=True)


@router.get("/albums/{album_id}")
def album(album_id: Id, database: Opened) -> Response:
    """Its row of the view `albums`, its `rank`, its `tracks`, and `similar` albums."""
    return answer(pages.album(database, album_id))


@router.get("/artist")
def artist(database: Opened, name: Annotated[str, Query(max_length=1000)]) -> Response:
    """Its row of the view `top_artists`, its `tracks` and `albums`, and `similar` artists."""
    return answer(pages.artist(database, name))


@router.get("/tracks/{track_id}/similar")
def similar(track_id: Id, database: Opened, by: Facet = "all") -> Response:
    """The ten nearest tracks."""
    return answer(stored_neighbours(database, track_id, by))
