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

_FLAC_PICTURE = 6
_FRONT = 3
_MATROSKA = b"\x1a\x45\xdf\xa3"
_FILE_NAME = re.compile(r"(cover|folder|front)\.(jpe?g|png|gif|webp)", re.IGNORECASE)
_ASF_PICTURE = re.compile(rb"(.)....(?:..)*?\0\0(?:..)*?\0\0", re.DOTALL)
# Only formats that cannot carry a script, since covers are served to browsers.
_SIGNATURES = {
    "image/jpeg": rb"\xff\xd8\xff",
    "image/png": rb"\x89PNG\r\n\x1a\n",
    "image/gif": rb"GIF8[79]a",
    "image/webp": rb"RIFF....WEBP",
}


@dataclass(frozen=True)
class Cover:
    data: bytes
    media_type: str


def read_cover(path: Path) -> Cover | None:
    """The embedded front cover, else any embedded picture, else an image beside the file."""
    with open_range(path) as file:
        pictures = sorted(_embedded(file), key=lambda picture: picture[0] != _FRONT)
    for _, data in pictures:
        if cover := _as_cover(data):
            return cover
    for image in sorted(path.parent.iterdir(), key=lambda image: image.name.lower()):
        if _FILE_NAME.fullmatch(image.name) and image.is_file():
            with open_range(image) as file:
                if file.size <= MAX_TAG_BYTES and (cover := _as_cover(file.read())):
                    return cover
    return None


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
                yield _FRONT if "front" in key.lower() else 0, bytes(value).partition(b"\0")[2]
    elif isinstance(tags, ASFTags):
        for attribute in tags.get("WM/Picture", ()):
            data = attribute.value
            if isinstance(data, bytes) and (header := _ASF_PICTURE.match(data[:4096])):
                yield header[1][0], data[header.end() :]
    elif not isinstance(tags, InfoChunks):
        for text in tags.get("metadata_block_picture", ()):
            yield from _flac_picture(base64.b64decode(text))
        yield from ((0, base64.b64decode(text)) for text in tags.get("coverart", ()))


def _flac_picture(data: bytes) -> Iterator[tuple[int, bytes]]:
    with suppress(MutagenError):
        picture = Picture(data)
        yield picture.type, picture.data
