"""Routes for audio and covers. Both go by a track's id: no request names a file."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Header, Response
from fastapi.responses import FileResponse, StreamingResponse

from collection.audio.playback import VirtualWav, native_type
from collection.audio.tags.cover import read_cover
from collection.errors import UnknownError
from collection.library.tracks import media
from collection.web import artwork
from collection.web.answers import Id, Opened

router = APIRouter()


@router.get("/tracks/{track_id}/audio", response_class=Response)
def audio(
    track_id: Id,
    database: Opened,
    transcode: bool = False,
    wanted: Annotated[str, Header(alias="range")] = "",
) -> Response:
    """The file itself if browsers can play it, and else as WAV. Both take ranges."""
    track = media.location(database, track_id)
    path = Path(track.path)
    if track.duration_s is None or not path.is_file():
        raise UnknownError(f"The audio of track {track_id} is not there. Is the drive mounted?")
    try:
        media_type = native_type(path, media.codec(database, track_id))
    except OSError as error:
        raise UnknownError(f"Track {track_id} cannot be read: {error.strerror}.") from error
    if media_type and not (transcode or track.start_s or track.end_s):
        return FileResponse(path, media_type=media_type)
    return _part_of(VirtualWav(path, track.start_s, track.duration_s), wanted)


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
        if picture := read_cover(Path(media.location(database, track_id).path)):
            return Response(picture.data, media_type=picture.media_type)
    return Response(status_code=204)


@router.get("/tracks/{track_id}/thumbnail", response_class=Response)
def thumbnail(track_id: Id, database: Opened) -> Response:
    """Its cover as a small square, or else a drawing of its sound."""
    path, picture = Path(media.location(database, track_id).path), None
    with suppress(OSError):
        changed = path.stat().st_ctime_ns, path.parent.stat().st_mtime_ns
        picture = artwork.thumbnail(str(path), changed)
    picture = picture or artwork.drawing(*media.looks(database, track_id))
    headers = {"Cache-Control": "private, max-age=3600"}
    return Response(picture.data, media_type=picture.media_type, headers=headers)
