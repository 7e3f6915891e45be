"""A stretch of any file as a WAV that does not exist, and from which any bytes can be read."""

import re
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soxr
from numpy.typing import NDArray

from collection.audio.decoding.block import Block
from collection.audio.decoding.decoder import Decoder
from collection.errors import UnreadableError

RATE_HZ = 44_100
_FRAME_BYTES = 4
_HEADER_BYTES = 44
_NATIVE = {
    "audio/mpeg": ({"mp3"}, rb"ID3|\xff"),
    "audio/flac": ({"flac"}, rb"fLaC"),
    "audio/ogg": ({"vorbis", "opus"}, rb"OggS"),
    "audio/mp4": ({"aac"}, rb"....ftyp"),
    "audio/wav": ({"pcm_s16le", "pcm_s24le"}, rb"RIFF"),
}


def native_type(path: Path, codec: str | None) -> str | None:
    """The media type under which browsers play the file as it is, if they do."""
    with path.open("rb") as file:
        head = file.read(8)
    fits = (
        k
        for k, (codecs, magic) in _NATIVE.items()
        if codec in codecs and re.match(magic, head, re.S)
    )
    return next(fits, None)


class VirtualWav:
    def __init__(self, path: Path, start_s: float, duration_s: float) -> None:
        self._path, self._start_s = path, start_s
        self._data_bytes = int(duration_s * RATE_HZ) * _FRAME_BYTES
        self.size = _HEADER_BYTES + self._data_bytes

    def read(self, first: int, end: int) -> Iterator[bytes]:
        """Exactly these bytes. What cannot be decoded is silence."""
        layout = struct.pack(
            "<IHHIIHH", 16, 1, 2, RATE_HZ, RATE_HZ * _FRAME_BYTES, _FRAME_BYTES, 16
        )
        sizes = struct.pack("<I", self.size - 8), struct.pack("<I", self._data_bytes)
        yield (b"RIFF" + sizes[0] + b"WAVEfmt " + layout + b"data" + sizes[1])[first:end]
        left = end - max(first, _HEADER_BYTES)
        frame, skipped = divmod(max(0, first - _HEADER_BYTES), _FRAME_BYTES)
        pieces = self._samples(self._start_s + frame / RATE_HZ)
        while left > 0:
            piece = next(pieces, bytes(1 << 16))[skipped:][:left]
            left, skipped = left - len(piece), 0 if piece else skipped
            yield piece

    def _samples(self, start_s: float) -> Iterator[bytes]:
        rate_hz, resampler = 0, None
        try:
            with Decoder(self._path, start_s=start_s) as decoder:
                for block in decoder.blocks():
                    if resampler is None or block.rate_hz != rate_hz:
                        rate_hz = block.rate_hz
                        resampler = soxr.ResampleStream(rate_hz, RATE_HZ, 2)
                    samples = resampler.resample_chunk(_stereo(block))
                    yield np.rint(32767 * samples.clip(-1, 1)).astype("<i2").tobytes()
        except (UnreadableError, OSError):
            return


def _stereo(block: Block) -> NDArray[np.float32]:
    samples = block.samples
    if len(samples) > 2:
        samples = 0.6 * samples[:2] + 0.4 * samples[2:].sum(axis=0)
    return np.ascontiguousarray(np.broadcast_to(samples, (2, samples.shape[1])).T, np.float32)
