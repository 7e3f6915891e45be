"""Decode with FFmpeg, through PyAV."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import av
import numpy as np
from av.audio.frame import AudioFrame
from av.audio.stream import AudioStream
from av.container import InputContainer

from collection.audio.containers.byte_range import ByteRange
from collection.audio.containers.ffmpeg import open_container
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

PRE_ROLL_S = 0.5  # Lossy decoders need earlier packets before their output is right.
MAX_BAD_PACKETS_IN_A_ROW = 2000
MAX_DEMUX_ERRORS = 20
PACKETS_FOR_ESTIMATE = 3000

# With no table at their start, FFmpeg guesses the length of these from their first packets.
_BARE_STREAMS = {"mp3", "aac", "ac3", "eac3", "dts", "loas", "amr"}
_LOSSLESS = {
    *("alac", "ape", "dst", "flac", "mlp", "mp4als", "ralf", "shorten", "tak", "truehd", "tta"),
    *("wavpack", "wmalossless"),
}
_SAMPLE_TYPES = {"u8": "u1", "s16": "i2", "s32": "i4", "s64": "i8", "flt": "f4", "dbl": "f8"}


def open_audio(file: ByteRange) -> tuple[InputContainer, AudioStream]:
    """The container and its main audio stream: the one marked default, or else the first."""
    container = open_container(file)
    streams = [stream for stream in container.streams.audio if stream.codec_context is not None]
    if not streams:
        reason = "its codec is not supported" if container.streams.audio else "it holds no audio"
        container.close()
        raise UnreadableError(reason)
    return container, max(streams, key=lambda stream: bool(stream.disposition.value & 1))


def packet_bytes(file: ByteRange) -> Iterator[memoryview]:
    """The main audio stream, still encoded."""
    container, stream = open_audio(file)
    with container:
        yield from (memoryview(p) for p in _packets(container, stream) if p is not None and p.size)


class FfmpegReader:
    """One pass over a stream. Opening decodes a frame, since headers alone prove nothing."""

    def __init__(self, file: ByteRange) -> None:
        self._file = file
        self.bad_packets = 0
        self.encoded_bytes = 0  # Of the packets that have been decoded.
        self._skipped_packets = False
        self._first_packet_s: float | None = None
        self._container, self._stream = open_audio(file)
        try:
            check_channels(self._stream.codec_context.channels)
            self._frames = self._decode()
            first = next(self._frames, None)
            if first is None:
                damaged = "its audio is absent, damaged or encrypted"
                raise UnreadableError(damaged if self.bad_packets else HEADERS_ONLY)
            self._origin_s = self._time_s(first) or 0.0
            self._frames = chain([first], self._frames)
            self.stream = self._describe(first)
        except BaseException:
            self.close()
            raise

    @property
    def gave_up(self) -> bool:
        """Whether all was well up to some point, and nothing could be decoded after it."""
        return self.bad_packets > 0 and not self._skipped_packets

    def close(self) -> None:
        self._container.close()

    def seek(self, time_s: float) -> float:
        """Move to somewhere at or before `time_s`, and return where. Call once, before reading."""
        if time_s <= PRE_ROLL_S or self._stream.time_base is None:
            return 0.0
        target = int((self._origin_s + time_s - PRE_ROLL_S) / self._stream.time_base)
        try:
            self._container.seek(target, stream=self._stream)
        except (av.FFmpegError, OverflowError):
            return self._rewind()
        self._frames = self._decode()
        # Timestamps can be off by a part of a frame until the decoder has settled.
        frames = list(islice(self._frames, 3))
        last_s = self._time_s(frames[-1]) if frames else None
        if last_s is None:
            return self._rewind()
        landed_s = last_s - self._origin_s - sum(f.samples / f.sample_rate for f in frames[:-1])
        if landed_s > time_s:
            return self._rewind()
        self._frames = chain(frames, self._frames)
        self.bad_packets, self._skipped_packets = 0, False
        return landed_s

    def blocks(self) -> Iterator[Block]:
        fifo, wanted, kind = av.AudioFifo(), 0, None
        for frame in self._frames:
            frame.pts = None  # Or the queue rejects the gaps that skipped packets leave.
            # Older versions of PyAV's queue miss a change of channels, and crash on it.
            if kind != (kind := (frame.sample_rate, frame.layout, frame.format.name)):
                yield from _drain(fifo)
                check_channels(channels := frame.layout.nb_channels)
                fifo, wanted = av.AudioFifo(), block_length(frame.sample_rate, channels)
            fifo.write(frame)
            while fifo.samples >= wanted:
                yield from _drain(fifo, wanted)
        yield from _drain(fifo)

    def _rewind(self) -> float:
        self.close()
        self._container, self._stream = open_audio(self._file)
        self._frames = self._decode()
        self.bad_packets, self._skipped_packets = 0, False
        return 0.0

    def _decode(self) -> Iterator[AudioFrame]:
        codec = self._stream.codec_context
        if not codec.is_open:
            codec.thread_count = 1
        bad_in_a_row = 0
        for packet in _packets(self._container, self._stream):
            if self._first_packet_s is None and packet is not None:
                self._first_packet_s = self._time_s(packet)
            try:
                frames = None if packet is None else codec.decode(packet)
            except (av.FFmpegError, ValueError):
                frames = None
            if frames is None:
                # The empty packet at the end only flushes; its failure loses nothing.
                self.bad_packets += packet is None or packet.size > 0
                bad_in_a_row += 1
                if bad_in_a_row > MAX_BAD_PACKETS_IN_A_ROW:
                    return
            elif frames and packet is not None:
                self.encoded_bytes += packet.size
                if bad_in_a_row:
                    self._skipped_packets, bad_in_a_row = True, 0
                yield from frames

    def _time_s(self, timed: "AudioFrame | av.Packet[Any]") -> float | None:
        time_base = self._stream.time_base
        return None if timed.pts is None or time_base is None else float(timed.pts * time_base)

    def _describe(self, first: AudioFrame) -> StreamInfo:
        check_channels(first.layout.nb_channels)
        if first.sample_rate <= 0:
            raise UnreadableError("its header gives no sample rate")
        codec = self._stream.codec_context
        name = codec.codec.canonical_name
        duration_s, bit_rate = self._header_duration_s(), codec.bit_rate
        has_table = any(mark in self._file.at(0, 4096) for mark in (b"Xing", b"Info", b"VBRI"))
        if self._container.format.name in _BARE_STREAMS and not has_table:
            size, duration_s = _counted(self._file)
            bit_rate = round(8 * size / duration_s) if duration_s else 0
        bit_rate = bit_rate or (round(8 * self._file.size / duration_s) if duration_s else 0)
        is_plain = name.startswith(("pcm_", "dsd_")) and not name.endswith("law")
        return StreamInfo(
            codec=name,
            sample_rate_hz=first.sample_rate,
            channels=first.layout.nb_channels,
            bit_rate=bit_rate if 0 < bit_rate < 2**31 else None,
            is_lossless=(is_plain or name in _LOSSLESS) and not _is_hybrid_wavpack(self._file),
            duration_s=duration_s,
            encoder_delay_s=max(0.0, self._origin_s - (self._first_packet_s or 0.0)),
            format_bits=_format_bits(name, first),
        )

    def _header_duration_s(self) -> float | None:
        if self._stream.duration and self._stream.time_base:
            claim_s = float(self._stream.duration * self._stream.time_base)
        else:
            claim_s = (self._container.duration or 0) / av.time_base
        if claim_s <= 0 or (claim_s > MAX_DURATION_S and not _could_last(self._file, claim_s)):
            return None
        return claim_s


def _format_bits(codec: str, frame: AudioFrame) -> int | None:
    """Some other decoders give 32 bits whatever the file holds."""
    is_telling = codec.startswith("pcm_") or codec in ("flac", "alac", "wavpack", "ape", "tta")
    return min(frame.format.bits, 24) if is_telling else None


def _is_hybrid_wavpack(file: ByteRange) -> bool:
    """Such a file is lossy. What it lacks is in a correction file, which FFmpeg does not read."""
    header = file.at(0, 32)
    return header.startswith(b"wvpk") and len(header) == 32 and bool(header[24] & 0x08)


def _counted(file: ByteRange) -> tuple[int, float | None]:
    """Add up the bytes and the seconds of all the packets."""
    container, stream = open_audio(file)
    size = ticks = 0
    with container:
        for packet in filter(None, _packets(container, stream)):
            size, ticks = size + packet.size, ticks + (packet.duration or 0)
        return size, float(ticks * (stream.time_base or 0)) or None


def _could_last(file: ByteRange, claim_s: float) -> bool:
    """Whether the file is big enough for that length, at about the bit rate it starts with."""
    container, stream = open_audio(file)
    with container:
        first = islice(_packets(container, stream), PACKETS_FOR_ESTIMATE)
        packets = [(p.size, p.duration or 0) for p in first if p is not None]
        seconds = float(sum(ticks for _, ticks in packets) * (stream.time_base or 0))
    if len(packets) < PACKETS_FOR_ESTIMATE:
        return seconds > claim_s / 2
    return seconds * file.size > sum(size for size, _ in packets) * claim_s / 2


def _packets(container: InputContainer, stream: AudioStream) -> Iterator["av.Packet[Any] | None"]:
    """The stream's packets, with None wherever the container is damaged."""
    for _ in range(MAX_DEMUX_ERRORS):
        try:
            yield from container.demux(stream)
        except (av.FFmpegError, IndexError):  # IndexError: junk that looked like a new stream.
            yield None
        else:
            return


def _drain(fifo: av.AudioFifo, count: int = 0) -> Iterator[Block]:
    frame = fifo.read(count)
    if frame is None:
        return
    names = tuple(channel.name for channel in frame.layout.channels)
    if len(set(names)) < len(names) or "NONE" in names:
        names = usual_channels(len(names))
    kind = np.dtype(_SAMPLE_TYPES[frame.format.name.removesuffix("p")])
    samples = np.empty((len(names), frame.samples), np.float32)
    rows: Any
    if frame.format.is_planar:
        rows = [np.frombuffer(memoryview(plane), kind, frame.samples) for plane in frame.planes]
    else:
        packed = np.frombuffer(memoryview(frame.planes[0]), kind, samples.size)
        rows = packed.reshape(-1, len(names)).T
    with np.errstate(over="ignore", invalid="ignore"):
        for index, row in enumerate(rows):
            samples[index] = row
    if kind.kind == "u":
        samples -= 128
    if kind.kind != "f":
        samples *= 2.0 ** (1 - 8 * kind.itemsize)
    yield Block(samples, frame.sample_rate, names)
