"""Find the tags that are wrapped around a stream: ID3, APEv2 and Lyrics3."""

from collections.abc import Iterator

from collection.audio.containers.byte_range import ByteRange

MAX_PADDING_BYTES = 1 << 20
MAX_LYRICS3_V1_BYTES = 5120


def without_tags(file: ByteRange) -> ByteRange:
    """The file less every tag before and after its stream, in whatever order they come."""
    if file.is_disc_image:  # Its zeros are silence, and no padding.
        return file
    file = file.part(leading_bytes(file))
    return file.part(0, min((start for start, _ in trailing_tags(file)), default=file.size))


def id3v2_size(header: bytes) -> int:
    """The whole size of the tag with this 10-byte header or footer; 0 if it is neither."""
    if len(header) < 10 or header[:3] not in (b"ID3", b"3DI") or max(header[6:10]) > 127:
        return 0
    size = header[6] << 21 | header[7] << 14 | header[8] << 7 | header[9]
    has_footer = header[3] == 4 and header[5] & 0x10
    return size + (20 if has_footer else 10)


def leading_bytes(file: ByteRange) -> int:
    """How many bytes of tags and padding come before the stream."""
    start = 0
    while True:
        header = file.at(start, 32)
        if header.startswith(b"APETAGEX"):
            size = 32 + int.from_bytes(header[12:16], "little")
        elif header.startswith(bytes(4)):
            size = _padding(file.at(start, MAX_PADDING_BYTES))
        else:
            size = id3v2_size(header)
        if size == 0:
            return start
        # A size beyond the end of the file is wrong, and the audio may still be in there.
        start += size if start + size <= file.size else 10


def trailing_tags(file: ByteRange) -> Iterator[tuple[int, int]]:
    """The start and end of each tag after the stream, last first."""
    end = file.size
    while 0 < (size := _last_tag_size(file, end)) <= end:
        yield end - size, end
        end -= size


def _padding(data: bytes) -> int:
    rest = data.lstrip(b"\0")
    return len(data) - len(rest) if rest.startswith((b"\xff", b"fLaC", b"ID3")) else 0


def _last_tag_size(file: ByteRange, end: int) -> int:
    footer = file.at(end - 32, 32)
    if footer.startswith(b"APETAGEX"):
        size = int.from_bytes(footer[12:16], "little")
        return size + (32 if file.at(end - size - 32, 8) == b"APETAGEX" else 0)
    if footer.endswith(b"LYRICS200") and footer[-15:-9].isdigit():
        return int(footer[-15:-9]) + 15
    if footer.endswith(b"LYRICSEND"):
        tail = file.part(max(0, end - MAX_LYRICS3_V1_BYTES), end).read()
        return len(tail) - tail.rfind(b"LYRICSBEGIN") if b"LYRICSBEGIN" in tail else 0
    if footer[-10:-7] == b"3DI":
        return id3v2_size(footer[-10:])
    if file.at(end - 128, 3) == b"TAG":
        return 128 + (227 if file.at(end - 355, 4) == b"TAG+" else 0)
    return 0
