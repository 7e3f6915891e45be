"""Ranks the copies of one recording by the sound that they really hold."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

LOSSLESS = 1000.0  # Quality is counted as the kbit/s at which an MP3 would sound as good.
HEARD_HZ = 21_000.0
_EFFICIENCY = {"opus": 1.6, "aac": 1.25, "vorbis": 1.25, "musepack7": 1.2, "mp2": 0.7, "ac3": 0.7}
_BY_BANDWIDTH = (4000, 11_000, 16_000, 19_000, 20_000, HEARD_HZ), (16, 64, 128, 224, 320, LOSSLESS)


@dataclass(frozen=True)
class Copy:
    is_damaged: bool
    is_lossless: bool
    codec: str | None
    bit_rate: int | None
    sample_rate_hz: int | None
    is_stereo: bool | None
    bandwidth_hz: float | None
    sample_bits: int | None


def best_first(copies: Mapping[int, Copy]) -> dict[int, str]:
    """Return the ids in order of quality, each with what limits it."""
    widest_hz = min(HEARD_HZ, max(copy.bandwidth_hz or 0 for copy in copies.values()))
    has_stereo = any(copy.is_stereo for copy in copies.values())
    judged = {i: _quality(copy, widest_hz, has_stereo) for i, copy in copies.items()}

    def badness(track_id: int) -> tuple[float, ...]:
        copy = copies[track_id]
        # A higher rate with nothing in its top octave was only converted from a lower one.
        is_wide = (copy.bandwidth_hz or 0) > 25_000
        rate = (copy.sample_rate_hz or 0) * (-1 if is_wide else copy.is_lossless)
        bits = min(copy.sample_bits or 0, 24) * copy.is_lossless
        return copy.is_damaged, -judged[track_id][0], not copy.is_lossless, rate, -bits

    order = sorted(copies, key=badness)
    reasons = {i: "damaged" if copies[i].is_damaged else judged[i][1] for i in order}
    same = (i for i in order[1:] if reasons[i] == reasons[order[0]])
    return reasons | {i: f"{reasons[i]}, and no better" for i in same}


def _quality(copy: Copy, widest_hz: float, has_stereo: bool) -> tuple[float, str]:
    """Return a copy's quality, and what limits it."""
    kbps = (copy.bit_rate or 0) / 1000
    limits = [(LOSSLESS, "lossless")]
    if not copy.is_lossless:
        worth = min(LOSSLESS - 1, kbps * _EFFICIENCY.get(copy.codec or "", 1))
        limits.append((worth, f"{copy.codec} at {kbps:.0f} kbit/s"))
    elif (bits := copy.sample_bits or 16) < 16:
        limits.append((12.0 * bits, f"only {bits} bits"))
    if copy.bandwidth_hz and copy.bandwidth_hz < 0.96 * widest_hz:
        worth = float(np.interp(copy.bandwidth_hz, *_BY_BANDWIDTH))
        limits.append((worth, f"nothing above {copy.bandwidth_hz / 1000:.0f} kHz"))
    quality, reason = min(limits)
    return (quality / 8, "mono") if has_stereo and copy.is_stereo is False else (quality, reason)
