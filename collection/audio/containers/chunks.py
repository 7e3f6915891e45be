"""Walk the chunks of WAV and AIFF files and the metadata blocks of FLAC files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from collection.audio.containers.byte_range import ByteRange

MAX_CHUNKS = 4096
_CHUNK_NAME = re.compile(rb"[\w ]{4}")


@dataclass(frozen=True)
class Chunk:
    """A chunk's name and where its content lies. The end is as declared, so may be wrong."""

    name: bytes
    start: int
    end: int


def iff_chunks(
    file: ByteRange, *, start: int = 12, order: Literal["little", "big"] = "little"
) -> Iterator[Chunk]:
    """RIFF (little-endian) or AIFF chunks, up to the first thing that is not one."""
    for _ in range(MAX_CHUNKS):
        header = file.at(start, 8)
        if len(header) < 8 or not _CHUNK_NAME.match(header):
            return
        size = int.from_bytes(header[4:], order)
        yield Chunk(header[:4], start + 8, start + 8 + size)
        start += 8 + size
        # Some writers leave out the byte that pads an odd size.
        if size % 2 and not file.at(start, 1).isalnum():
            start += 1


def wav_length_is_too_short(file: ByteRange) -> bool:
    """Whether audio runs on past its declared end, as when a recorder loses power."""
    if file.at(0, 4) != b"RIFF":
        return False
    whole = [chunk for chunk in iff_chunks(file) if chunk.end <= file.size]
    if not whole or whole[-1].name != b"data":
        return False
    data = whole[-1]
    riff_end = 8 + int.from_bytes(file.at(4, 4), "little")
    is_tag = file.at(data.end, 5).lstrip(b"\0").upper().startswith((b"ID3", b"LIST"))
    # A little more after a consistent header is junk, which must not be played as sound.
    is_much = file.size - data.end > data.end - data.start
    return not is_tag and (is_much or min(riff_end, file.size) - data.end > 1024)


def wav_is_cut_off(file: ByteRange) -> bool:
    """Tell whether a WAV ends before its declared length. FFmpeg does not report this."""
    chunks = iff_chunks(file) if file.at(0, 4) == b"RIFF" else ()
    # A writer that could not know the length claims the most that there is room for.
    return any(c.name == b"data" and file.size < c.end < 2**31 - 2**16 for c in chunks)


def flac_blocks(file: ByteRange) -> Iterator[tuple[int, ByteRange]]:
    """The type and content of each metadata block."""
    start = 4
    for _ in range(MAX_CHUNKS):
        header = file.at(start, 4)
        if len(header) < 4 or header[0] == 0xFF:
            return
        end = start + 4 + int.from_bytes(header[1:], "big")
        yield header[0] & 0x7F, file.part(start + 4, end)
        if header[0] & 0x80:
            return
        start = end
