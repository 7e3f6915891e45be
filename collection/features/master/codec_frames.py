"""Finds the frames of a lossy codec in audio that has been decoded.

A codec rounds many coefficients of its MDCT to zero, and they show again only if the audio is cut
into frames exactly as the encoder cut it (Kim and Rafii). Where the MDCT is zero, the phase of the
complex transform whose real part it is lies at a right angle. In other audio that phase is random.
A small shift of the frame only turns each phase, so a few transforms serve for every offset.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.snippets import Snippet
from collection.features.kernel import kernel

FIRST_SNIPPETS, FEWEST_SNIPPETS = 16, 8
SUSPICIOUS_SCORE = 3.8  # A codec that passes it on the first snippets is tried on all of them.
LOWEST_HZ, HIGHEST_HZ = 700, 18_000
HIGHEST_RATE_HZ = 48_000
MOST_OF_A_SNIPPET = 3.0  # In standard deviations. A click is symmetrical too, but only once.
VORBIS_GRID = 128  # Its short frames shift its long ones by multiples of this.
OPUS_FRAME_S, OPUS_EMPHASIS = 0.02, 0.85


@dataclass(frozen=True)
class _Transform:
    hop: int  # Half the length of a frame.
    places: int  # How many frames within one hop are really transformed.
    overlap: float  # The share of a hop over which the window rises.
    is_sine: bool = False
    steps: int = 1  # Offsets for each sample. Opus has often been resampled.
    emphasis: float = 0.0  # The encoder takes this share of each sample from the next.
    grid: int | None = None  # Its frames may also shift by multiples of this, along the track.


def _window(transform: _Transform) -> FloatArray:
    """Vorbis's window lies between AAC's two, and a sine comes near MP3's filter bank."""
    times = (np.arange(transform.hop) + 0.5) / transform.hop
    rise = np.sin(np.pi / 2 * np.clip(0.5 + (times - 0.5) / transform.overlap, 0, 1))
    rise = rise if transform.is_sine else np.sin(np.pi / 2 * rise**2)
    return np.append(rise, rise[::-1])


@cache
def _tables(transform: _Transform, rate_hz: int) -> tuple[FloatArray, int, FloatArray]:
    """Return the complex window, the first bin, and the weights from phases to offsets."""
    hop, stride = transform.hop, transform.hop // transform.places
    first, end = (min(hop, round(2 * hop * hz / rate_hz)) for hz in (LOWEST_HZ, HIGHEST_HZ))
    window = _window(transform) * np.exp(-0.5j * np.pi * np.arange(2 * hop) / hop)
    shifts = np.arange(stride * transform.steps) / transform.steps - stride // 2
    turns = 2 * np.pi / hop * np.outer(np.arange(first, end) + 0.5, shifts - 0.5 - hop / 2)
    weights = np.stack([-np.cos(turns), np.sin(turns)], axis=1).reshape(-1, len(shifts))
    return window.astype("c8"), first, weights.astype("f4")


@kernel
def _doubled_phases(spectra: FloatArray, first: int, out: FloatArray) -> None:
    """Write the cosine and sine of twice each phase, for the two signals that a spectrum packs."""
    for row in range(len(spectra)):
        parts, mid, side = spectra[row], out[0, row], out[1, row]
        for i in range(out.shape[2] // 2):
            low, high = 2 * (first + i), len(parts) - 2 * (first + i + 1)
            a, b, c, d = parts[low], parts[low + 1], parts[high], parts[high + 1]
            for target, x, y in ((mid, a + c, b - d), (side, b + d, c - a)):
                scale = np.float32(1) / (x * x + y * y + np.float32(1e-30))
                target[2 * i], target[2 * i + 1] = (x * x - y * y) * scale, (x + x) * y * scale


def _by_offset(snippets: Sequence[Snippet], transform: _Transform, rate_hz: int) -> FloatArray:
    """Score each offset of the frames from the track's start, by mid or side and by snippet."""
    window, first, weights = _tables(transform, rate_hz)
    hop, stride = transform.hop, transform.hop // transform.places
    left, right = np.array([snippet.samples for snippet in snippets]).swapaxes(0, 1)
    packed = np.stack([left + right, left - right], -1).view("c8")[..., 0]
    if transform.emphasis:
        packed = packed[:, 1:] - np.float32(transform.emphasis) * packed[:, :-1]
    phases = np.empty((len(packed), 2, transform.places, len(weights)), np.float32)
    every = sliding_window_view(packed, 2 * hop, axis=1)[:, :hop:stride]
    for frames, out in zip(every, phases, strict=True):
        _doubled_phases(scipy.fft.fft(frames * window, overwrite_x=True).view("f4"), first, out)
    scores = (phases.reshape(-1, len(weights)) @ weights).reshape(len(packed), 2, -1)
    for of_snippet, snippet in zip(scores, snippets, strict=True):
        of_snippet[:] = np.roll(of_snippet, snippet.start * transform.steps, axis=1)
    return scores.transpose(1, 0, 2)


def _standardised(values: FloatArray) -> FloatArray:
    centred = values - values.mean(axis=-1, keepdims=True)
    return np.asarray(centred / (centred.std(axis=-1, keepdims=True) + TINY))


def _agreement(scores: FloatArray) -> float:
    """Return by how many standard deviations one offset stands out in all the snippets."""
    mid, side = _standardised(scores).clip(-MOST_OF_A_SNIPPET, MOST_OF_A_SNIPPET).sum(axis=1)
    sums = np.array([mid, side, mid + side])
    # The deviation is taken from the quartiles, which the best offset does not raise.
    lower, upper = np.sort(sums)[:, [sums.shape[1] // 4, 3 * sums.shape[1] // 4]].T
    by_chance = np.maximum((upper - lower) / 1.349, np.sqrt([1, 1, 2]) * scores.shape[1] ** 0.5)
    return float((sums.max(axis=1) / by_chance).max())


def _score(by_offset: FloatArray, transform: _Transform) -> float:
    if transform.grid is None:
        return _agreement(by_offset)
    shifted = by_offset.reshape(*by_offset.shape[:2], -1, transform.grid).max(axis=2)
    return max(_agreement(by_offset), _agreement(shifted))


def _transforms(rate_hz: int) -> dict[str, _Transform]:
    transforms = {
        "MP3": _Transform(576, 6, 1.0, is_sine=True),
        "AAC or Vorbis": _Transform(1024, 8, 1.0, grid=VORBIS_GRID),
    }
    if places := {44_100: 14, 48_000: 15}.get(rate_hz):
        hop, emphasis = round(OPUS_FRAME_S * rate_hz), OPUS_EMPHASIS ** (48_000 / rate_hz)
        transforms["Opus"] = _Transform(hop, places, 1 / 8, steps=2, emphasis=emphasis)
    return transforms


def codec_scores(snippets: Sequence[Snippet], rate_hz: int) -> dict[str, float]:
    """Score each codec in standard deviations. Audio that none has touched reaches about 4."""
    if len(snippets) < FEWEST_SNIPPETS or not 8000 <= rate_hz <= HIGHEST_RATE_HZ:
        return {}
    first, others, scores = snippets[:FIRST_SNIPPETS], snippets[FIRST_SNIPPETS:], {}
    for codec, transform in _transforms(rate_hz).items():
        by_offset = _by_offset(first, transform, rate_hz)
        scores[codec] = _score(by_offset, transform)
        if others and scores[codec] > SUSPICIOUS_SCORE:
            more = _by_offset(others, transform, rate_hz)
            scores[codec] = _score(np.hstack([by_offset, more]), transform)
    return scores
