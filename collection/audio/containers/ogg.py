"""The structure of Ogg files: their chained links, and which of their bytes are audio."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress

from mutagen import MutagenError
from mutagen.ogg import OggPage

from collection.audio.containers.byte_range import CHUNK_BYTES, ByteRange

_HEADER_BYTES = 27
_LARGEST_PAGE_BYTES = _HEADER_BYTES + 255 + 255 * 255
_ANY_PAGE = re.compile(rb"OggS\x00")
_FIRST_PAGE = re.compile(rb"OggS\x00\x02\x00{8}....\x00{4}", re.DOTALL)
_OGG_FLAC = b"\x7fFLAC"
_AUDIO_CODECS = (b"\x01vorbis", b"OpusHead", b"Speex   ", _OGG_FLAC)


def links(file: ByteRange) -> list[ByteRange]:
    """Split a chained file into the files that were joined to make it. Most have just one."""
    starts = [0]
    next_page = 0
    for offset in _matches(file, _FIRST_PAGE):
        # First pages that follow each other open streams that play at the same time.
        if offset != next_page:
            starts.append(offset)
        next_page = offset + _padded_page(file, offset).size
    return [file.part(a, b) for a, b in zip(starts, [*starts[1:], file.size], strict=True)]


def audio_bytes(file: ByteRange) -> Iterator[bytes]:
    """Yield the audio streams' packets without their comments, however they lie in pages."""
    streams: dict[int, _CommentFilter] = {}
    for page in _pages(file):
        if page.first and page.packets and page.packets[0].startswith(_AUDIO_CODECS):
            streams[page.serial] = _CommentFilter(is_flac=page.packets[0].startswith(_OGG_FLAC))
        if page.serial in streams:
            yield b"".join(streams[page.serial].audio_of(page))


class _CommentFilter:
    """Drops a stream's second packet, or for FLAC every packet before the first frame."""

    def __init__(self, *, is_flac: bool) -> None:
        self._is_flac = is_flac
        self._packets = 0
        self._at_packet_start = True
        self._in_audio = False

    def audio_of(self, page: OggPage) -> list[bytes]:
        if self._in_audio:
            return list(page.packets)
        for index, packet in enumerate(page.packets):
            if self._at_packet_start and self._packets >= 2:
                self._in_audio = not self._is_flac or packet.startswith(b"\xff")
                if self._in_audio:
                    return list(page.packets[index:])
            self._at_packet_start = page.complete or index < len(page.packets) - 1
            self._packets += self._at_packet_start
        # FLAC's first packet counts the metadata blocks, so it changes with the tags.
        return list(page.packets) if page.first and not self._is_flac else []


def _pages(file: ByteRange) -> Iterator[OggPage]:
    """Yield every page, skipping junk between them. The last one may be cut off."""
    source = file.part()
    while (offset := source.tell()) + _HEADER_BYTES <= file.size:
        with suppress(MutagenError, EOFError):
            yield OggPage(source)
            continue
        if _ANY_PAGE.match(file.at(offset, 5)):
            page = _padded_page(file, offset)
            body = b"".join(page.packets)
            page.packets = [body[: max(0, len(body) - (offset + page.size - file.size))]]
            yield page
            return
        source.seek(offset + next(_matches(file.part(offset), _ANY_PAGE), file.size))


def _padded_page(file: ByteRange, offset: int) -> OggPage:
    """Parse the page at an offset, with zeros for whatever the file lacks of it."""
    data = file.at(offset, _LARGEST_PAGE_BYTES)
    return OggPage(io.BytesIO(data.ljust(_LARGEST_PAGE_BYTES, b"\0")))


def _matches(file: ByteRange, pattern: re.Pattern[bytes]) -> Iterator[int]:
    for offset in range(0, file.size, CHUNK_BYTES):
        for match in pattern.finditer(file.at(offset, CHUNK_BYTES + _HEADER_BYTES)):
            if match.start() < CHUNK_BYTES:
                yield offset + match.start()
