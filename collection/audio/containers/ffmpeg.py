"""Opens a container with FFmpeg, through PyAV, and reads what needs no decoding."""

from contextlib import suppress
from itertools import islice
from typing import Any

import av
from av.container import InputContainer

from collection.audio.containers.byte_range import ByteRange
from collection.audio.containers.chunks import wav_length_is_too_short
from collection.errors import UnreadableError

NOT_AUDIO = "it is not in a known audio format, or its header is damaged"
MOST_STILLS = 3  # More pictures than this among the first packets are a film.
_FIRST_PACKETS = 400
_COVER = 1 << 10 | 1 << 11  # FFmpeg's dispositions for an attached picture and for thumbnails.
# Only formats that hold their own audio: playlists and scripts would open other files.
_FORMATS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,dtshd,eac3,flac,flv,iff,loas,matroska,mlp,mov,"
    "mp3,mpc,mpc8,mpeg,mpegts,ogg,oma,rm,shn,tak,truehd,tta,voc,w64,wav,wv,xwma"
)
_NEVER_VIDEO = (b"ID3", b"fLaC", b"\xff", b"FORM", b"wvpk", b"MAC ")


def open_container(file: ByteRange) -> InputContainer:
    options, raw = {"format_whitelist": _FORMATS, "protocol_whitelist": "none"}, None
    if file.is_disc_image:
        raw = _byte_order(file)
        options |= {"format_whitelist": raw, "sample_rate": "44100", "ch_layout": "stereo"}
    elif wav_length_is_too_short(file):
        options["ignore_length"] = "1"
    source: Any = file.part()
    try:
        container: InputContainer = av.open(
            source,
            "r",
            raw,
            container_options=options,
            metadata_errors="replace",
            buffer_size=1 << 16,
        )
    except av.error.EOFError as error:
        raise UnreadableError("the file ends before any audio") from error
    except (av.FFmpegError, ValueError) as error:
        raise UnreadableError(NOT_AUDIO) from error
    return container


def _byte_order(image: ByteRange) -> str:
    """Name the format of a CD's samples. Their high bytes change less than their low ones."""
    data = b"".join(image.at(image.size * part // 16 // 4 * 4, 2048) for part in range(1, 16))
    even, odd = (
        sum(a != b for a, b in zip(data[i::4], data[i + 4 :: 4], strict=False)) for i in (0, 1)
    )
    return "s16be" if even < 0.97 * odd else "s16le"


def is_video(file: ByteRange) -> bool:
    """Tell whether the file holds moving pictures. A cover, or a chapter's picture, is none."""
    if file.is_disc_image or file.at(0, 4).startswith(_NEVER_VIDEO) or file.at(8, 4) == b"WAVE":
        return False
    with suppress(UnreadableError, av.FFmpegError, IndexError), open_container(file) as container:
        moving = [s for s in container.streams.video if not s.disposition.value & _COVER]
        packets = islice(container.demux(), _FIRST_PACKETS if moving else 0)
        return sum(p.size > 0 and p.stream in moving for p in packets) > MOST_STILLS
    return False


def metadata(file: ByteRange) -> list[tuple[str, str]]:
    """Return the tags of the container, and then those of its first audio stream."""
    with suppress(UnreadableError), open_container(file) as container:
        of_stream = container.streams.audio[0].metadata if container.streams.audio else {}
        return list((of_stream | container.metadata).items())
    return []


def attached_pictures(file: ByteRange) -> list[bytes]:
    with suppress(UnreadableError, av.FFmpegError, IndexError), open_container(file) as container:
        if covers := [s for s in container.streams.video if s.disposition.value & _COVER]:
            return [bytes(packet) for packet in islice(container.demux(covers), 1)]
    return []
