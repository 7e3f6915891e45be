"""The structure of Ogg files: chained links, and which bytes are audio."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from collection.audio.window import CHUNK_BYTES, Window

_HEADER_BYTES = 27
_MAX_HEADER_BYTES = _HEADER_BYTES + 255
_FIRST_PAGE = re.compile(rb"OggS\x00\x02\x00{8}....\x00{4}", re.DOTALL)
_OGG_FLAC = b"\x7fFLAC"
_AUDIO_CODECS = (b"\x01vorbis", b"OpusHead", b"Speex   ", _OGG_FLAC)


@dataclass(frozen=True)
class _Page:
    is_first: bool
    serial: bytes
    lacing: bytes
    body: bytes


def links(file: Window) -> list[Window]:
    """The self-contained files that were joined end to end to make this one; mostly just one."""
    starts = [0]
    next_page = 0
    for offset in _matches(file, _FIRST_PAGE):
        # First pages that follow each other open streams that play at the same time.
        if offset != next_page:
            starts.append(offset)
        header = file.at(offset, _MAX_HEADER_BYTES).ljust(_HEADER_BYTES, b"\0")
        next_page = offset + _HEADER_BYTES + header[26] + sum(header[27 : 27 + header[26]])
    return [file.part(a, b) for a, b in zip(starts, [*starts[1:], file.size], strict=True)]


def audio_bytes(file: Window) -> Iterator[bytes]:
    """The audio streams' packets less their comments, however they are laid out in pages."""
    streams: dict[bytes, _CommentFilter] = {}
    for page in _pages(file):
        if page.is_first and page.body.startswith(_AUDIO_CODECS):
            streams[page.serial] = _CommentFilter(is_flac=page.body.startswith(_OGG_FLAC))
        if page.serial in streams:
            yield streams[page.serial].audio_of(page)


class _CommentFilter:
    """Drops a stream's second packet, or for FLAC every packet before the first frame."""

    def __init__(self, *, is_flac: bool) -> None:
        self._is_flac = is_flac
        self._packets = 0
        self._at_packet_start = True
        self._in_audio = False

    def audio_of(self, page: _Page) -> bytes:
        if self._in_audio:
            return page.body
        offset = 0
        for length in page.lacing:
            if self._at_packet_start and self._packets >= 2:
                self._in_audio = not self._is_flac or page.body[offset : offset + 1] == b"\xff"
                if self._in_audio:
                    return page.body[offset:]
            offset += length
            self._at_packet_start = length < 255
            self._packets += self._at_packet_start
        # FLAC's first packet counts the metadata blocks, so it changes with the tags.
        return page.body if page.is_first and not self._is_flac else b""


def _pages(file: Window) -> Iterator[_Page]:
    offset = 0
    while len(header := file.at(offset, _MAX_HEADER_BYTES)) >= _HEADER_BYTES:
        if not header.startswith(b"OggS"):
            offset += next(_matches(file.part(offset), re.compile(b"OggS")), file.size)
            continue
        lacing = header[27 : 27 + header[26]]
        offset += _HEADER_BYTES + len(lacing)
        body = file.at(offset, sum(lacing))
        offset += len(body)
        yield _Page(bool(header[5] & 2), header[14:18], lacing, body)


def _matches(file: Window, pattern: re.Pattern[bytes]) -> Iterator[int]:
    for offset in range(0, file.size, CHUNK_BYTES):
        for match in pattern.finditer(file.at(offset, CHUNK_BYTES + _HEADER_BYTES)):
            if match.start() < CHUNK_BYTES:
                yield offset + match.start()
