"""An audio fingerprint, which survives any encoding but differs between two takes of one piece."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.short_spectra import FRAME_RATE_HZ, FRAMES_PER_WINDOW
from collection.features.frontend.sound import WINDOW_RATE_HZ, Sound
from collection.features.rhythm.onset_strength import register_onsets, window_bands

SHORTEST_S = 4.0
EXCERPT = int(3 * FRAME_RATE_HZ)  # Values at half the frame rate: six seconds.
_BANDS = slice(1, 29)  # Under 4 kHz, which every encoder keeps.


@dataclass(frozen=True)
class Fingerprint:
    # From 2% to 98% of the sound, which padding and the ends of fades do not move.
    core_span_s: float | None = None
    bandwidth_hz: float | None = None
    sample_bits: int | None = None
    is_stereo: bool | None = None
    fingerprint_sketch: FloatArray | None = None  # 16 times by 4 bands, to shortlist with.
    fingerprint_outline: FloatArray | None = None  # 96 times by 14 bands, over the whole span.
    fingerprint_onsets: FloatArray | None = None  # Three excerpts, which show the exact timing.


def _as_bytes(values: FloatArray) -> FloatArray:
    return np.asarray(np.rint(127 * values / (np.abs(values).max() + TINY)), np.int8)


def _picture(frames: FloatArray, start: float, end: float, steps: int, bands: int) -> FloatArray:
    """Reduce a spectrogram to a small grid of log magnitudes, with the grid's means removed."""
    edges = np.linspace(start, end, steps + 1)
    whole = np.minimum(edges.astype(int), len(frames) - 1)
    sums = np.array([frames[first:last].sum(axis=0) for first, last in pairwise(whole)])
    sums += np.diff((edges - whole)[:, None] * frames[whole], axis=0)
    cells = np.maximum(sums, 0).reshape(steps, bands, -1).sum(axis=2) + TINY
    logs = np.log(cells + 0.02 * cells.mean())
    logs -= logs.mean(axis=0)
    return _as_bytes(logs - 0.5 * logs.mean(axis=1, keepdims=True))


def describe_fingerprint(sound: Sound) -> Fingerprint:
    if sound.sounding_s < SHORTEST_S:
        return Fingerprint()
    bands = window_bands(sound)[:, _BANDS]
    powers = np.square(bands.sum(axis=1, dtype=np.float64))
    # Whatever is not quiet counts alike, so that a remaster's compression moves no landmark.
    energy = np.cumsum(
        np.minimum(powers, 0.05 * np.average(powers, weights=np.sqrt(powers) + TINY))
    )
    shares = np.array([0.02, 0.25, 0.5, 0.75, 0.98])
    start, *middles, end = np.interp(shares * energy[-1], energy, np.arange(len(energy)))
    onsets = gaussian_filter1d(register_onsets(sound)[:3].sum(axis=0), 1.0)
    padded = np.pad(onsets - onsets.mean(), EXCERPT)
    firsts = (np.array(middles) * FRAMES_PER_WINDOW).astype(int)
    return Fingerprint(
        core_span_s=float(end - start) / WINDOW_RATE_HZ,
        bandwidth_hz=sound.bandwidth_hz,
        is_stereo=sound.is_stereo,
        sample_bits=sound.sample_bits,
        fingerprint_sketch=_picture(bands, start, end + 0.5, 16, 4),
        fingerprint_outline=_picture(bands, start, end + 0.5, 96, 14),
        fingerprint_onsets=_as_bytes(np.array([padded[i : i + 2 * EXCERPT : 2] for i in firsts])),
    )
