"""Routes for a track, its audio and its cover. All go by its id: no request names a file."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Header, Response
from fastapi.responses import FileResponse, StreamingResponse

from collection.audio.playback import VirtualWav, native_type
from collection.audio.tags.cover import read_cover
from collection.errors import UnknownError
from collection.exchange.formats import jsonable
from collection.library.ratings.listening import stars_of
from collection.library.tracks import media
from collection.library.tracks.whole import artists_of, whole_track
from collection.web import artwork
from collection.web.answers import Id, Opened, answer

router = APIRouter()


@router.get("/tracks/{track_id}")
def track(track_id: Id, database: Opened) -> Response:
    """As `collection show --format json`, with its `artists` and the `stars` given here."""
    parts = jsonable(whole_track(database, track_id))
    parts |= {"stars": stars_of(database, track_id), "artists": artists_of(database, track_id)}
    return answer(parts.pop("summary") | parts, is_plain=True)


@router.get("/tracks/{track_id}/plots")
def plots(track_id: Id, database: Opened) -> Response:
    """The vectors that the track's page draws, and its rhythm segments."""
    return answer(media.plots(database, track_id))


@router.get("/tracks/{track_id}/audio", response_class=Response)
def audio(
    track_id: Id,
    database: Opened,
    transcode: bool = False,
    wanted: Annotated[str, Header(alias="range")] = "",
) -> Response:
    """The file itself if browsers can play it, and else as WAV. Both take ranges."""
    located = media.location(database, track_id)
    path = Path(located.path)
    if located.duration_s is None or not path.is_file():
        raise UnknownError(f"The audio of track {track_id} is not there. Is the drive mounted?")
    try:
        media_type = native_type(path, media.codec(database, track_id))
    except OSError as error:
        raise UnknownError(f"Track {track_id} cannot be read: {error.strerror}.") from error
    if media_type and not (transcode or located.start_s or located.end_s):
        return FileResponse(path, media_type=media_type)
    return _part_of(VirtualWav(path, located.start_s, located.duration_s), wanted)


def _part_of(wav: VirtualWav, wanted: str) -> Response:
    first, end, headers = 0, wav.size, {"Accept-Ranges": "bytes"}
    span = re.fullmatch(r"bytes=(\d{1,15})-(\d{0,15})|bytes=-(\d{1,15})", wanted)
    if span:
        first = int(span[1]) if span[1] else max(0, wav.size - int(span[3]))
        end = min(int(span[2]) + 1, wav.size) if span[2] else wav.size
        if first >= end:
            return Response(status_code=416, headers={"Content-Range": f"bytes */{wav.size}"})
        headers["Content-Range"] = f"bytes {first}-{end - 1}/{wav.size}"
    headers["Content-Length"] = str(end - first)
    return StreamingResponse(wav.read(first, end), 206 if span else 200, headers, "audio/wav")


@router.get("/tracks/{track_id}/cover", response_class=Response)
def cover(track_id: Id, database: Opened) -> Response:
    """Its picture, or no content."""
    with suppress(OSError):
        picture = read_cover(Path(media.location(database, track_id).path))
        if picture := picture and artwork.for_browsers(picture):
            return Response(picture.data, media_type=picture.media_type)
    return Response(status_code=204)


@router.get("/tracks/{track_id}/thumbnail", response_class=Response)
def thumbnail(track_id: Id, database: Opened) -> Response:
    """Its cover as a small square, or else a drawing of its sound."""
    picture = artwork.thumbnail(Path(media.location(database, track_id).path))
    picture = picture or artwork.drawing(*media.looks(database, track_id))
    headers = {"Cache-Control": "private, max-age=3600"}
    return Response(picture.data, media_type=picture.media_type, headers=headers)
