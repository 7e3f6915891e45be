"""The three routes that Navidrome's AudioMuse-AI plugin calls. Its other parameters are ignored."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response

from collection.errors import UnknownError
from collection.library.playlists.instant_mix import InstantMixes
from collection.web.answers import answer

router = APIRouter()


def _mixes(request: Request) -> Any:
    if request.app.state.mixes is None:
        raise UnknownError(
            "Instant mixes need a server. Start with: collection serve --subsonic URL"
        )
    return request.app.state.mixes


Mixes = Annotated[InstantMixes, Depends(_mixes)]
ServerId = Annotated[str, Query(max_length=200, description="The Subsonic server's own id.")]
Count = Annotated[int, Query(ge=0, description="With 0, the usual number.")]


@router.get("/similar_tracks")
def similar_tracks(mixes: Mixes, item_id: ServerId, n: Count = 0) -> Response:
    """A mix that follows one song."""
    return answer(mixes.similar_tracks(item_id, n), is_plain=True)


@router.get("/find_path")
def find_path(
    mixes: Mixes,
    start_song_id: ServerId,
    end_song_id: ServerId,
    count: Count = 0,
    max_steps: Count = 0,
) -> Response:
    """A `path` from one song to another, with both ends."""
    path = mixes.path(start_song_id, end_song_id, count or max_steps)
    return answer({"path": path}, is_plain=True)


@router.get("/similar_artists")
def similar_artists(
    mixes: Mixes, artist: ServerId, n: Count = 0, include_component_matches: bool = False
) -> Response:
    """Artists who sound like one, and songs of both for a radio."""
    artists = mixes.similar_artists(artist, n, has_songs=include_component_matches)
    return answer(artists, is_plain=True)
