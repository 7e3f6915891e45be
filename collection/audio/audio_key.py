"""A digest of a file's encoded audio that no retagging changes."""

from collections.abc import Iterable

import xxhash

from collection.audio.containers import ogg
from collection.audio.containers.byte_range import ByteRange
from collection.audio.containers.chunks import flac_blocks
from collection.audio.containers.outer_tags import without_tags
from collection.audio.decoding.ffmpeg import packet_bytes
from collection.audio.decoding.stream import StreamInfo
from collection.errors import UnreadableError

_MPEG1_KBPS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_KBPS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)


def audio_key(file: ByteRange, stream: StreamInfo) -> str:
    """The xxh3-128 hex digest of all the audio, undecoded."""
    # The same PCM bytes at another rate or width are another sound.
    digest = xxhash.xxh3_128(f"{stream.codec} {stream.sample_rate_hz} {stream.channels}".encode())
    audio = without_tags(file)
    try:
        for piece in _payload(audio, stream):
            digest.update(piece)
    except UnreadableError:
        # Only libsndfile knows this container, so its tags cannot be told from its audio.
        for piece in audio.chunks():
            digest.update(piece)
    return digest.hexdigest()


def _payload(audio: ByteRange, stream: StreamInfo) -> Iterable[bytes | memoryview]:
    head = audio.at(0, 48)
    if head.startswith(b"fLaC"):
        return audio.part(4 + sum(4 + block.size for _, block in flac_blocks(audio))).chunks()
    if head.startswith(b"OggS") and stream.codec in ("vorbis", "opus", "speex", "flac"):
        return ogg.audio_bytes(audio)
    if head.startswith(b"\xff") and stream.codec in ("mp1", "mp2", "mp3"):
        return audio.part(_info_frame_size(head, stream.sample_rate_hz)).chunks()
    return packet_bytes(audio)


def _info_frame_size(head: bytes, rate_hz: int) -> int:
    """The size of an MP3's opening frame if it is a seek table, which some taggers rewrite."""
    if not any(mark in head[4:] for mark in (b"Xing", b"Info", b"VBRI")):
        return 0
    is_mpeg1 = head[1] & 0x08
    kbps = (_MPEG1_KBPS if is_mpeg1 else _MPEG2_KBPS)[head[2] >> 4]
    return (144_000 if is_mpeg1 else 72_000) * kbps // rate_hz + (head[2] >> 1 & 1)
