"""Routes for searching, and for the albums and artists that it leads to."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from collection.library.albums import pages
from collection.library.search import words
from collection.library.search.similar import stored_neighbours
from collection.web.answers import Id, Opened, Words, answer

router = APIRouter()
Facet = Literal["all", "timbre", "rhythm", "melody", "harmony", "style"]


@router.get("/search")
def search(database: Opened, q: Words) -> Response:
    """The first `tracks`, `albums`, `artists`, `clusters` and `tags` that hold all the words."""
    return answer(words.search(database, q))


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
