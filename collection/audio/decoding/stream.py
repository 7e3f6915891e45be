"""What an audio stream is, and the limits on what is decoded."""

from dataclasses import dataclass

from collection.errors import UnreadableError

MAX_DURATION_S = 6 * 3600
MAX_CHANNELS = 32
BLOCK_S = 4
MAX_BLOCK_VALUES = 1 << 23  # 32 MB: shortens the blocks of many channels at a very high rate.
HEADERS_ONLY = "the file has headers but no audio"

_USUAL_LAYOUTS = {
    1: "FC",
    2: "FL FR",
    3: "FL FR FC",
    4: "FL FR BL BR",
    5: "FL FR FC BL BR",
    6: "FL FR FC LFE BL BR",
    7: "FL FR FC LFE BC SL SR",
    8: "FL FR FC LFE BL BR SL SR",
}


@dataclass(frozen=True)
class StreamInfo:
    """A stream as it starts. The duration is the header's claim and may be wrong."""

    codec: str
    sample_rate_hz: int
    channels: int
    bit_rate: int | None
    is_lossless: bool
    duration_s: float | None
    encoder_delay_s: float = 0.0  # The encoder's lead-in, which decoding leaves out.
    format_bits: int | None = None  # For each sample of a lossless format. 24 is any over 16.


def usual_channels(count: int) -> tuple[str, ...]:
    """Channel names in WAV and FLAC order, for files that do not name their channels."""
    if count in _USUAL_LAYOUTS:
        return tuple(_USUAL_LAYOUTS[count].split())
    return tuple(f"USR{index}" for index in range(count))


def block_length(rate_hz: int, channels: int) -> int:
    """Samples per channel in a full block."""
    return min(BLOCK_S * rate_hz, MAX_BLOCK_VALUES // channels)


def check_channels(count: int) -> None:
    if count > MAX_CHANNELS:
        raise UnreadableError(f"it has {count} channels; the limit is {MAX_CHANNELS}")
