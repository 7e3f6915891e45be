"""Routes that make, keep and download playlists."""

from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, Body, Response
from pydantic import BaseModel, ConfigDict

from collection.errors import UnknownError
from collection.library.playlists import mixes
from collection.library.playlists import request as recipes
from collection.library.playlists.request import Recipe
from collection.web.answers import Opened, TrackId, answer, download

router = APIRouter()


class Wanted(BaseModel):
    """The options of `collection playlist`, but for SQL. With `tracks`, it is just those."""

    model_config = ConfigDict(extra="forbid")

    seeds: tuple[TrackId, ...] = ()
    to: TrackId | None = None
    unlike: tuple[TrackId, ...] = ()
    tags: tuple[str, ...] = ()
    cluster: TrackId | None = None
    by: str = "all"
    limit: int | None = None
    minutes: float | None = None
    order: str | None = None
    seed: int | None = None
    tracks: tuple[TrackId, ...] = ()


@router.post("/playlist")
def make(browser: Opened, wanted: Wanted) -> Response:
    """The tracks of a new playlist. Nothing is stored."""
    return answer(mixes.make(browser.database, Recipe(**wanted.model_dump())))


@router.post("/playlist/m3u", response_class=Response)
def as_m3u(browser: Opened, tracks: Annotated[list[TrackId], Body(embed=True)]) -> Response:
    """These tracks as an M3U file."""
    return download(browser.playlist(tracks), "playlist.m3u8", "audio/x-mpegurl; charset=utf-8")


@router.get("/playlists")
def saved(browser: Opened) -> Response:
    """Each saved playlist's `name` and `recipe`."""
    found = recipes.saved(browser.database).items()
    return answer([{"name": name, "recipe": asdict(recipe)} for name, recipe in found])


@router.get("/playlists/tracks")
def afresh(browser: Opened, name: str) -> Response:
    """A saved playlist, made afresh."""
    if (recipe := recipes.saved(browser.database).get(name)) is None:
        raise UnknownError("No playlist is saved under that name.")
    return answer(mixes.make(browser.database, recipe))


@router.put("/playlists")
def save(browser: Opened, name: Annotated[str, Body()], recipe: Wanted) -> Response:
    """Keep a recipe, in place of any of that name."""
    recipes.save(browser.database, name, Recipe(**recipe.model_dump()))
    return saved(browser)


@router.delete("/playlists")
def drop(browser: Opened, name: Annotated[str, Body(embed=True)]) -> Response:
    """Delete a saved playlist."""
    browser.drop_playlist(name)
    return saved(browser)
