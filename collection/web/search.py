"""Routes for searching, and for the albums, artists and tracks that it leads to."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from collection.exchange.formats import jsonable
from collection.library.albums import pages
from collection.library.ratings.listening import stars_of
from collection.library.search import words
from collection.library.search.similar import stored_neighbours
from collection.library.tracks import media
from collection.library.tracks.whole import artists_of, whole_track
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


@router.get("/tracks/{track_id}")
def track(track_id: Id, database: Opened) -> Response:
    """As `collection show --format json`, with its `artists` and the `stars` given here."""
    whole = jsonable(whole_track(database, track_id))
    whole |= {"stars": stars_of(database, track_id), "artists": artists_of(database, track_id)}
    return answer(whole.pop("summary") | whole, is_plain=True)


@router.get("/tracks/{track_id}/similar")
def similar(track_id: Id, database: Opened, by: Facet = "all") -> Response:
    """The ten nearest tracks."""
    return answer(stored_neighbours(database, track_id, by))


@router.get("/tracks/{track_id}/plots")
def plots(track_id: Id, database: Opened) -> Response:
    """The vectors that the track's page draws, and its rhythm segments."""
    return answer(media.plots(database, track_id))
