"""Find and parse every tag in a file, by content, within a limit on size."""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from mutagen.apev2 import APEv2
from mutagen.asf import ASF
from mutagen.dsdiff import DSDIFF
from mutagen.flac import VCFLACDict
from mutagen.id3 import ID3, Frames, Frames_2_2, ParseID3v1, TextFrame
from mutagen.mp4 import MP4Tags
from mutagen.mp4._atom import Atoms
from mutagen.oggflac import OggFLAC
from mutagen.oggopus import OggOpus
from mutagen.oggspeex import OggSpeex
from mutagen.oggvorbis import OggVorbis

from collection.audio.containers.byte_range import ByteRange
from collection.audio.containers.chunks import MAX_CHUNKS, flac_blocks, iff_chunks
from collection.audio.containers.outer_tags import id3v2_size, leading_bytes, trailing_tags
from collection.audio.tags.byte_order import with_readable_marks

MAX_TAG_BYTES = 16 << 20
MAX_PLAIN_ID3_BYTES = 1 << 18  # mutagen's time grows with the square of the number of frames.
MAX_TEXT_FRAME_BYTES = 1 << 16
MAX_STACKED_TAGS = 8

_FLAC_COMMENTS = 4
_KEEP = "surrogateescape"  # Comments must be UTF-8, but old rippers wrote their code page.
_ASF = b"\x30\x26\xb2\x75"
_OGG_KINDS = {b"\x01vorbis": OggVorbis, b"OpusHead": OggOpus, b"Speex": OggSpeex, b"FLAC": OggFLAC}

# mutagen drops dates that are not ISO 8601, so they are read as plain text.
_ID3_FRAMES = {name: type(name, (TextFrame,), {}) for name in ("TDRC", "TDOR", "TDRL", "XDOR")}

Loader = Callable[[], Any]


@dataclass(frozen=True)
class InfoChunks:
    """The text chunks of a WAV's INFO list or of an AIFF, undecoded."""

    texts: tuple[tuple[bytes, bytes], ...]


class _TooLargeError(Exception):
    pass


class _Rationed:
    """A file that refuses to hand over more than MAX_TAG_BYTES in all."""

    def __init__(self, file: ByteRange) -> None:
        self._file = file.part()
        self._left = MAX_TAG_BYTES
        self.seek, self.tell = self._file.seek, self._file.tell

    def read(self, count: int = -1) -> bytes:
        rest = max(0, self._file.size - self.tell())
        self._left -= rest if count < 0 else min(count, rest)
        if self._left < 0:
            raise _TooLargeError
        return self._file.read(count)


def tag_blocks(file: ByteRange, warnings: list[str], *, pictures: bool = False) -> Iterator[Any]:
    """Each tag as mutagen's object or as InfoChunks, the most trusted first."""
    for load in _loaders(file, pictures):
        try:
            block = load()
        except _TooLargeError:
            warnings.append(f"a tag over the limit of {MAX_TAG_BYTES >> 20} MB was skipped")
        except Exception:  # mutagen raises all kinds of errors on broken tags.
            warnings.append("a damaged tag was skipped")
        else:
            if block is not None:
                yield block


def _loaders(file: ByteRange, pictures: bool) -> Iterator[Loader]:
    id3 = partial(_id3v2, pictures=pictures)
    yield from _native_loaders(file.part(leading_bytes(file)), id3)
    start = 0
    for _ in range(MAX_STACKED_TAGS):
        if not (size := id3v2_size(file.at(start, 10))):
            break
        yield partial(id3, file.part(start, start + size))
        start += size
    trailing = [file.part(*span) for span in trailing_tags(file)][:MAX_STACKED_TAGS]
    for tag in trailing:
        if tag.at(tag.size - 32, 8) == b"APETAGEX":
            yield partial(_parse, APEv2, tag)
        elif tag.at(0, 3) == b"ID3":
            yield partial(id3, tag)
    for tag in trailing:
        if tag.at(0, 3) == b"TAG":
            yield partial(_id3v1, tag)


def _native_loaders(file: ByteRange, id3: Callable[[ByteRange], Any]) -> Iterator[Loader]:
    head = file.at(0, 64)
    if head.startswith(b"fLaC"):
        for kind, block in flac_blocks(file):
            if kind == _FLAC_COMMENTS:
                yield partial(_parse, lambda source: VCFLACDict(source.read(), errors=_KEEP), block)
    elif head.startswith(b"OggS"):
        first_pages = file.at(0, 512)
        if mark := next((mark for mark in _OGG_KINDS if mark in first_pages), None):
            yield partial(_ogg_comments, _OGG_KINDS[mark], file)
    elif head[4:8] in (b"ftyp", b"moov"):
        yield partial(_parse, _mp4_tags, file)
    elif head.startswith(_ASF):
        yield lambda: _parse(ASF, file).tags
    elif head.startswith(b"FRM8"):
        yield lambda: _parse(DSDIFF, file).tags
    elif head.startswith(b"DSD "):
        if start := int.from_bytes(head[20:28], "little"):
            yield partial(id3, file.part(start))
    elif head.startswith((b"RIFF", b"RF64", b"FORM")):
        chunks = list(iff_chunks(file, order="big" if head.startswith(b"FORM") else "little"))
        for chunk in chunks:
            if chunk.name.upper() == b"ID3 ":
                yield partial(id3, file.part(chunk.start, chunk.end))
        for chunk in chunks[:]:
            if chunk.name == b"LIST" and file.at(chunk.start, 4) == b"INFO":
                chunks += iff_chunks(file.part(0, chunk.end), start=chunk.start + 4)
        texts = [c for c in chunks if c.name.startswith((b"I", b"NAME", b"AUTH"))][:64]
        yield lambda: InfoChunks(
            tuple((c.name, file.at(c.start, min(c.end - c.start, 4096))) for c in texts)
        )


def _parse(parser: Callable[[Any], Any], file: ByteRange) -> Any:
    return parser(_Rationed(file))


def _ogg_comments(kind: Any, file: ByteRange) -> Any:
    # Not kind(file), which goes on to find the length and reads all of a chained file for it.
    def load(self: Any, source: Any, errors: str = _KEEP, framing: bool = True) -> None:
        kind._Tags.load(self, source, _KEEP, framing)

    source = _Rationed(file)
    return type("Comments", (kind._Tags,), {"load": load})(source, kind._Info(source))


def _mp4_tags(source: Any) -> Any:
    atoms = Atoms(source)
    return MP4Tags(atoms, source) if b"moov.udta.meta.ilst" in atoms else None


def _id3v1(tag: ByteRange) -> ID3:
    tags = ID3()
    for frame in (ParseID3v1(tag.at(tag.size - 128, 128)) or {}).values():
        tags.add(frame)
    return tags


def _id3v2(tag: ByteRange, *, pictures: bool) -> Any:
    frames = Frames_2_2 if tag.at(3, 1) == b"\x02" else Frames | _ID3_FRAMES
    parser = partial(ID3, known_frames=frames, translate=False, load_v1=False)
    small = None if pictures else _small_frames(tag)
    if small and (tag.size > MAX_PLAIN_ID3_BYTES or small[1]):
        return parser(io.BytesIO(small[0]))
    return _parse(parser, tag)


def _small_frames(tag: ByteRange) -> tuple[bytes, bool] | None:
    """Return the tag without its pictures and other bulk, and whether a text was relabelled.

    Returns None if its layout is not the plain one.
    """
    header = tag.at(0, 10)
    if header[3] not in (3, 4) or header[5]:
        return None
    frames, is_mended = bytearray(), False
    start = 10
    for _ in range(MAX_CHUNKS):
        frame = tag.at(start, 10)
        if len(frame) < 10 or not any(frame) or len(frames) > MAX_PLAIN_ID3_BYTES:
            break
        if not frame[:4].isalnum():
            return None
        base = 128 if header[3] == 4 else 256
        size = 10 + sum(byte * base**place for place, byte in enumerate(reversed(frame[4:8])))
        if size <= MAX_TEXT_FRAME_BYTES and not frame.startswith(b"APIC"):
            whole = bytearray(tag.at(start, size))
            if frame.startswith(b"T") and len(whole) > 11 and not frame[9]:
                whole[10], declared = _true_encoding(whole[10], bytes(whole[11:])), whole[10]
                is_mended |= whole[10] != declared
                if whole[10] == 1 and (marked := with_readable_marks(bytes(whole[11:]))):
                    whole[11:], is_mended = marked, True
            frames += whole
        start += size
    length = bytes(len(frames) >> shift & 127 for shift in (21, 14, 7, 0))
    return header[:6] + length + frames, is_mended


def _true_encoding(declared: int, text: bytes) -> int:
    """Return a text's real encoding: 0 for a code page, 1 or 2 for UTF-16, and 3 for UTF-8."""
    if text.startswith((b"\xff\xfe", b"\xfe\xff")):
        return 1
    is_narrow = b"\0" not in text.rstrip(b"\0")
    is_utf8 = text.decode(errors="ignore").encode() == text
    if declared == 3:
        return 3 if is_utf8 else 0
    if declared == 1 and is_narrow and (is_utf8 or len(text) % 2):
        return 0
    return 2 if declared == 1 and text.startswith(b"\0") else declared
