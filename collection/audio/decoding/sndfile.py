"""Decode with libsndfile, which reads some ordinary files that FFmpeg refuses."""

from collections.abc import Iterator

import numpy as np
import soundfile

from collection.audio.containers.byte_range import ByteRange
from collection.audio.decoding.block import Block
from collection.audio.decoding.stream import (
    HEADERS_ONLY,
    MAX_DURATION_S,
    StreamInfo,
    block_length,
    check_channels,
    usual_channels,
)
from collection.errors import UnreadableError

MIN_BIT_RATE = 4000  # Below any music codec: a length that implies less is a wrong header.

# libsndfile hands anything else to its MP3 decoder, which complains on standard error.
_SIGNATURES = (b"OggS", b"fLaC", b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM", b"caff", b".snd")
_PCM = {
    "PCM_16": "pcm_s16",
    "PCM_24": "pcm_s24",
    "PCM_32": "pcm_s32",
    "FLOAT": "pcm_f32",
    "DOUBLE": "pcm_f64",
}
_VORBIS_LAYOUTS = {
    3: "FL FC FR",
    5: "FL FC FR BL BR",
    6: "FL FC FR BL BR LFE",
    7: "FL FC FR SL SR BC LFE",
    8: "FL FC FR SL SR BL BR LFE",
}


class SndfileReader:
    """One pass over a stream, with the same shape as FfmpegReader."""

    encoded_bytes = 0  # libsndfile does not say.
    gave_up = False  # There is no further decoder to hand over to.

    def __init__(self, file: ByteRange) -> None:
        if file.at(0, 4) not in _SIGNATURES:
            raise UnreadableError("it is not in a format that libsndfile reads")
        self.bad_packets = 0
        self._at_end = False
        try:
            self._sound = soundfile.SoundFile(file.part(), "r")
        except soundfile.SoundFileError as error:
            raise UnreadableError("its header is damaged") from error
        try:
            check_channels(self._sound.channels)
            if not len(self._read(1)):
                raise UnreadableError(HEADERS_ONLY)
            self.stream = self._describe(file.size)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._sound.close()

    def seek(self, time_s: float) -> float:
        """Move to `time_s`, or the end if that is sooner, and return where."""
        rate_hz = self.stream.sample_rate_hz
        try:
            return int(self._sound.seek(min(round(time_s * rate_hz), self._sound.frames))) / rate_hz
        except soundfile.SoundFileError:
            self._at_end = True
            return time_s

    def blocks(self) -> Iterator[Block]:
        rate_hz, count = self.stream.sample_rate_hz, self.stream.channels
        names = usual_channels(count)
        if self._sound.format == "OGG" and count in _VORBIS_LAYOUTS:
            names = tuple(_VORBIS_LAYOUTS[count].split())
        while not self._at_end and len(samples := self._read(block_length(rate_hz, count))):
            yield Block(np.ascontiguousarray(samples.T), rate_hz, names)

    def _read(self, count: int) -> np.ndarray:
        try:
            return np.asarray(self._sound.read(count, dtype="float32", always_2d=True))
        except soundfile.SoundFileError:
            self.bad_packets += 1
            return np.empty(0, np.float32)

    def _describe(self, size: int) -> StreamInfo:
        sound = self._sound
        codec = sound.subtype.lower()
        if sound.format == "FLAC":
            codec = "flac"
        elif sound.subtype in _PCM:
            codec = _PCM[sound.subtype] + ("be" if sound.format in ("AIFF", "AU") else "le")
        duration_s = sound.frames / sound.samplerate
        bit_rate = round(8 * size / duration_s)
        is_credible = duration_s <= MAX_DURATION_S or bit_rate >= MIN_BIT_RATE
        return StreamInfo(
            codec=codec,
            sample_rate_hz=sound.samplerate,
            channels=sound.channels,
            bit_rate=bit_rate if is_credible and bit_rate < 2**31 else None,
            is_lossless=codec.startswith(("flac", "pcm_", "alac")),
            duration_s=duration_s if is_credible else None,
            format_bits={"PCM_16": 16}.get(sound.subtype, 24) if sound.subtype in _PCM else None,
        )
