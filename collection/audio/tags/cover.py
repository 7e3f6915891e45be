"""A track's cover picture."""

import base64
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mutagen import MutagenError
from mutagen.apev2 import APEBinaryValue, APEv2
from mutagen.asf import ASFTags
from mutagen.flac import Picture
from mutagen.id3 import ID3
from mutagen.mp4 import MP4Tags

from collection.audio.containers.byte_range import ByteRange, open_range
from collection.audio.containers.chunks import flac_blocks
from collection.audio.containers.ffmpeg import attached_pictures
from collection.audio.containers.outer_tags import leading_bytes
from collection.audio.tags.blocks import MAX_TAG_BYTES, InfoChunks, tag_blocks
from collection.audio.tags.cover_files import images_near
from collection.audio.tags.values import read_tags
from collection.errors import UnreadableError

_FLAC_PICTURE = 6
_UNSPECIFIED, _FRONT, _BACK = 0, 3, 4
_MATROSKA = b"\x1a\x45\xdf\xa3"
_ASF_PICTURE = re.compile(rb"(.)....(?:..)*?\0\0(?:..)*?\0\0", re.DOTALL)
# Only formats that cannot carry a script, since covers are served to browsers.
_SIGNATURES = {
    "image/jpeg": rb"\xff\xd8\xff",
    "image/png": rb"\x89PNG\r\n\x1a\n",
    "image/gif": rb"GIF8[79]a",
    "image/webp": rb"RIFF....WEBP",
    "image/bmp": rb"BM....\0\0\0\0",
    "image/tiff": rb"II\*\0|MM\0\*",
    "image/avif": rb"....ftypavif",
}


@dataclass(frozen=True)
class Cover:
    data: bytes
    media_type: str


def read_cover(path: Path) -> Cover | None:
    return next(covers(path), None)


def covers(path: Path) -> Iterator[Cover]:
    """Yield the pictures that may be a track's cover, the likeliest first.

    An embedded picture of the back or of the artist comes after the images near the file.
    """
    with open_range(path) as file:
        pictures = sorted(_embedded(file), key=lambda picture: picture[0] != _FRONT)
        fronts = [data for kind, data in pictures if kind in (_FRONT, _UNSPECIFIED)]
        others = [data for kind, data in pictures if kind not in (_FRONT, _UNSPECIFIED)]
    yield from filter(None, map(_as_cover, fronts))
    for image in images_near(path, read_tags(path).album):
        with suppress(OSError, UnreadableError), open_range(image) as file:
            if file.size <= MAX_TAG_BYTES and (cover := _as_cover(file.read())):
                yield cover
    yield from filter(None, map(_as_cover, others))


def _as_cover(data: bytes) -> Cover | None:
    for media_type, signature in _SIGNATURES.items():
        if re.match(signature, data, re.DOTALL):
            return Cover(bytes(data), media_type)
    return None


def _embedded(file: ByteRange) -> Iterator[tuple[int, bytes]]:
    stream = file.part(leading_bytes(file))
    if stream.at(0, 4) == b"fLaC":
        for kind, block in flac_blocks(stream):
            if kind == _FLAC_PICTURE:
                yield from _flac_picture(block.read())
    elif stream.at(0, 4) == _MATROSKA:
        yield from ((_FRONT, data) for data in attached_pictures(stream))
    for tags in tag_blocks(file, [], pictures=True):
        with suppress(ValueError):  # Bad base64.
            yield from _pictures(tags)


def _pictures(tags: Any) -> Iterator[tuple[int, bytes]]:
    if isinstance(tags, ID3):
        yield from ((frame.type, frame.data) for frame in tags.getall("APIC"))
    elif isinstance(tags, MP4Tags):
        yield from ((_FRONT, data) for data in tags.get("covr", ()))
    elif isinstance(tags, APEv2):
        for key, value in tags.items():
            if key.lower().startswith("cover art") and isinstance(value, APEBinaryValue):
                kind = _FRONT if "front" in key.lower() else _BACK
                yield kind, bytes(value).partition(b"\0")[2]
    elif isinstance(tags, ASFTags):
        for attribute in tags.get("WM/Picture", ()):
            data = attribute.value
            if isinstance(data, bytes) and (header := _ASF_PICTURE.match(data[:4096])):
                yield header[1][0], data[header.end() :]
    elif not isinstance(tags, InfoChunks):
        for text in tags.get("metadata_block_picture", ()):
            yield from _flac_picture(base64.b64decode(text))
        yield from ((_UNSPECIFIED, base64.b64decode(text)) for text in tags.get("coverart", ()))


def _flac_picture(data: bytes) -> Iterator[tuple[int, bytes]]:
    with suppress(MutagenError):
        picture = Picture(data)
        yield picture.type, picture.data
