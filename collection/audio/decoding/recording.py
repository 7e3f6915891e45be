"""A file as one stretch of sound, whichever decoder and however many chained links it takes."""

from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import replace

from collection.audio.containers import ogg
from collection.audio.containers.byte_range import ByteRange
from collection.audio.containers.chunks import wav_is_cut_off
from collection.audio.containers.outer_tags import without_tags
from collection.audio.decoding.block import Block
from collection.audio.decoding.ffmpeg import FfmpegReader
from collection.audio.decoding.sndfile import SndfileReader
from collection.errors import UnreadableError

Reader = FfmpegReader | SndfileReader


class Recording:
    """Describes the stream on opening, or raises UnreadableError. Read it once, then close it."""

    def __init__(self, file: ByteRange) -> None:
        if file.size == 0:
            raise UnreadableError("the file is empty")
        audio = without_tags(file)
        if audio.size == 0:
            raise UnreadableError("the file has tags but no audio")
        self.is_damaged = False
        self.encoded_bytes = 0
        self.is_cut_off = wav_is_cut_off(audio)
        self._links: list[tuple[ByteRange, float | None]] = []
        first: Reader | None = None
        reason = ""
        # FFmpeg stops where a chained Ogg changes rate or channels, so links are opened singly.
        for link in ogg.links(audio) if audio.at(0, 4) == b"OggS" else [audio]:
            try:
                reader = _open(link)
            except UnreadableError as error:
                self.is_damaged, reason = True, reason or str(error)
                continue
            self._links.append((link, reader.stream.duration_s))
            if first is None:
                first = reader
            else:
                reader.close()
        if first is None:
            raise UnreadableError(reason)
        self._first = first
        lengths_s = [length_s for _, length_s in self._links]
        total_s = None if None in lengths_s else sum(filter(None, lengths_s))
        self.stream = replace(first.stream, duration_s=total_s)

    def close(self) -> None:
        self._first.close()

    def blocks(self, start_s: float) -> Generator[tuple[float, Block], None, None]:
        """Each block with its time in the file, from at or somewhat before `start_s`."""
        link_s = 0.0
        for index, (link, length_s) in enumerate(self._links):
            is_last = index == len(self._links) - 1
            if not is_last and length_s is not None and link_s + length_s <= start_s:
                link_s += length_s
                continue
            end_s = 0.0
            with closing(_open(link) if index else self._first) as reader:
                for time_s, block in self._read(link, reader, max(0.0, start_s - link_s)):
                    end_s = time_s + block.duration_s
                    yield link_s + time_s, block
            link_s += end_s

    def _read(
        self, link: ByteRange, reader: Reader, start_s: float
    ) -> Iterator[tuple[float, Block]]:
        time_s = reader.seek(start_s)
        for block in reader.blocks():
            self.is_damaged |= reader.bad_packets > 0
            yield time_s, block
            time_s += block.duration_s
        self.is_damaged |= reader.bad_packets > 0
        self.encoded_bytes += reader.encoded_bytes
        if reader.gave_up:
            with suppress(UnreadableError), closing(SndfileReader(link)) as second:
                yield from self._read(link, second, time_s)


def _open(link: ByteRange) -> Reader:
    try:
        return FfmpegReader(link)
    except UnreadableError:
        with suppress(UnreadableError):
            return SndfileReader(link)
        raise
