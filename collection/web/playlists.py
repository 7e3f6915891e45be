"""Routes that make, keep and download playlists."""

from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, Body, Response
from pydantic import AfterValidator

from collection.errors import UnknownError
from collection.library.playlists import m3u, mixes, saved
from collection.library.playlists.request import PlaylistRequest
from collection.web.answers import M3U, Opened, TrackId, answer, download

router = APIRouter()


def _without_sql(request: PlaylistRequest) -> PlaylistRequest:
    if request.where is not None:  # Only the console has the guards for a visitor's SQL.
        raise ValueError("`where` is taken only by the command and by Python.")
    return request


Wanted = Annotated[PlaylistRequest, AfterValidator(_without_sql)]


@router.post("/playlist")
def make(database: Opened, wanted: Wanted) -> Response:
    """The tracks of a new playlist. Nothing is stored."""
    return answer(mixes.make(database, wanted))


@router.post("/playlist/m3u", response_class=Response)
def as_m3u(database: Opened, tracks: Annotated[list[TrackId], Body(embed=True)]) -> Response:
    """These tracks as an M3U file."""
    return download(m3u.playlist(database, tracks), "playlist.m3u8", M3U)


@router.get("/playlists")
def recipes(database: Opened) -> Response:
    """Each saved playlist's `name` and `recipe`."""
    named = saved.requests(database).items()
    return answer([{"name": name, "recipe": asdict(recipe)} for name, recipe in named])


@router.get("/playlists/tracks")
def afresh(database: Opened, name: str) -> Response:
    """A saved playlist, made afresh."""
    if (recipe := saved.requests(database).get(name)) is None:
        raise UnknownError("No playlist is saved under that name.")
    return answer(mixes.make(database, recipe))


@router.put("/playlists")
def save(database: Opened, name: Annotated[str, Body()], recipe: Wanted) -> Response:
    """Keep a recipe, in place of any of that name."""
    saved.save(database, name, recipe)
    return recipes(database)


@router.delete("/playlists")
def drop(database: Opened, name: Annotated[str, Body(embed=True)]) -> Response:
    """Delete a saved playlist."""
    saved.drop(database, name)
    return recipes(database)
