"""Maps each instant of a reference performance to the same instant of another.

Local alignment of coarse frames finds the stretches that the two share, so repeats, applause and
silence do no harm. Each stretch is then warped frame by frame, in a band round the coarse path,
which keeps memory linear in the length.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from collection.features.arrays import BoolArray, FloatArray, IntArray, unit_length
from collection.features.kernel import kernel
from collection.works.crp import Features
from collection.works.local_alignment import binary_similarity, local_alignment, transpositions

COARSE_S = 0.28
MOST_COARSE_FRAMES = 8000
SHORTEST_STRETCH_S = 5.0
BRIDGE_S = 6.0  # A gap this short between stretches is a fermata or a blur, and is warped across.
BAND_S = 2.5
_CORNER = 16  # Coarse frames.
STRICT_MISMATCH = -4.0
_STANDING_STILL = 0.12  # The extra cost of a step along one performance only.


@dataclass(frozen=True)
class WarpingPath:
    """For each frame of the reference, the other's frame. It is interpolated if not aligned."""

    frames: FloatArray
    is_aligned: BoolArray
    matched_share: float = 1.0  # How much of the shorter performance local alignment found.


def identity_path(reference: Features) -> WarpingPath:
    """Map the reference onto itself, but for the hiss before it and the ring after it."""
    frames, struck = np.arange(len(reference.crp)), np.flatnonzero(reference.is_struck)
    first, last = struck[[0, -1]] if len(struck) else (0, len(frames))
    return WarpingPath(frames.astype(np.float64), (frames >= first - 2) & (frames <= last + 2))


def aligned_share(path: WarpingPath, reference: WarpingPath) -> float:
    return int(path.is_aligned.sum()) / max(1, int(reference.is_aligned.sum()))


def _coarse(features: Features, step: int) -> FloatArray:
    heard = features.crp.astype(np.float32) * features.is_sounding[:, None]
    return unit_length(uniform_filter1d(heard, 2 * step, axis=0)[::step])


def without_drone(frames: FloatArray) -> FloatArray:
    """Subtract the local mean of the chroma, since within one key most frames would match."""
    return unit_length(frames - 0.7 * uniform_filter1d(frames, 30, axis=0))


def _best_shift(first: FloatArray, second: FloatArray, shifts: list[int]) -> int:
    """Choose among the likeliest transpositions, since related keys share most of their notes."""
    step = 1 + max(len(first), len(second)) // 3000

    def score(shift: int) -> float:
        turned = np.roll(second[::step], shift, axis=1)
        return local_alignment(binary_similarity(first[::step], turned))[0]

    return max(shifts[:3], key=score)


def _cuts_a_corner(matches: BoolArray, path: IntArray) -> bool:
    """Tell whether a path crosses a skipped section, where it is steep and matches poorly."""
    if len(path) < 2 * _CORNER:
        return False
    steps = np.diff(path, axis=0)
    slant = uniform_filter1d((steps[:, 0] - steps[:, 1]) * 1.0, _CORNER)
    hits = uniform_filter1d(matches[*path[1:].T] * 1.0, _CORNER)
    return bool(np.any((np.abs(slant - np.median(slant)) > 0.7) & (hits < 0.6 * np.median(hits))))


def _stretches(matches: BoolArray, least_score: float) -> list[IntArray]:
    """The best local alignment, and then the same again before it and after it."""
    paths, boxes = [], [(0, 0, *matches.shape)]
    while boxes:
        top, left, bottom, right = boxes.pop()
        if min(bottom - top, right - left) <= least_score:
            continue
        box = np.ascontiguousarray(matches[top:bottom, left:right])
        score, path = local_alignment(box)
        if _cuts_a_corner(box, path):
            score, path = local_alignment(box, STRICT_MISMATCH)
        if score > least_score:
            paths.append(path := path + np.array([top, left]))
            boxes += [(top, left, *path[0]), (*(path[-1] + 1), bottom, right)]
    return sorted(paths, key=lambda path: path[0, 0])


def _bridged(stretches: list[IntArray], ends: list[IntArray], reach: float) -> list[IntArray]:
    """Join stretches to each other, and to where both start and stop sounding, over small gaps."""
    joined = [ends[0][None]]
    for stretch in (*stretches, ends[1][None]):
        gap = stretch[0] - joined[-1][-1]
        if gap.max() <= reach or (gap.max() <= 3 * reach and gap.max() < 2 * gap.min()):
            joined[-1] = np.vstack([joined[-1], stretch])
        else:
            joined.append(stretch)
    return [np.maximum.accumulate(path) for path in joined if len(path) > 2]


@kernel
def _warp(first: FloatArray, second: FloatArray, lows: IntArray, highs: IntArray) -> FloatArray:
    """Dynamic time warping within a band: the mean column of the cheapest path in each row."""
    starts, size = np.empty(len(first), np.int64), 0
    for i in range(len(first)):
        starts[i], size = size, size + highs[i] - lows[i]
    steps = np.empty(size, np.int8)
    last, now = np.empty(len(second) + 1), np.empty(len(second) + 1)
    last[:] = now[:] = np.inf
    last[lows[0]] = 0
    for i in range(len(first)):
        now[lows[max(i - 2, 0)] : highs[i] + 1] = np.inf
        for j in range(lows[i], highs[i]):
            cost = 0.0
            for k in range(first.shape[1]):
                cost += (first[i, k] - second[j, k]) ** 2
            both = last[j] + 1.5 * cost
            down, across = last[j + 1] + cost + _STANDING_STILL, now[j] + cost + _STANDING_STILL
            now[j + 1] = min(both, down, across)
            steps[starts[i] + j - lows[i]] = 0 if both <= min(down, across) else 1 + (across < down)
        last, now = now, last
    means = np.empty(len(first))
    means[:] = np.nan
    i, j, latest = len(first) - 1, highs[-1] - 1, highs[-1] - 1
    while i >= 0 and j >= lows[i]:
        means[i] = (j + latest) / 2  # The path's columns in one row are consecutive.
        step = steps[starts[i] + j - lows[i]]
        i, j = i - (step != 2), j - (step != 1)
        latest = latest if step == 2 else j
    return means


def _stacked(features: Features, shift: int = 0) -> FloatArray:
    parts = 0.7 * features.crp * features.is_sounding[:, None], features.attacks
    return np.hstack([np.roll(part, shift, axis=1) for part in parts]).astype(np.float32)


def align(reference: Features, other: Features) -> WarpingPath:
    counts, hop_s = np.array([len(reference.crp), len(other.crp)]), reference.hop_s
    frames = np.full(counts[0], np.nan)
    if not (reference.is_sounding.any() and other.is_sounding.any()):
        return WarpingPath(np.zeros(counts[0]), np.isfinite(frames), 0.0)
    # Each is sampled at its own pace, since the steps cannot follow more than double the tempo.
    ratio = np.clip(np.sqrt(other.is_sounding.sum() / reference.is_sounding.sum()), 0.85, 1.2)
    step = max(COARSE_S / hop_s, counts.max() / MOST_COARSE_FRAMES)
    steps = np.maximum(np.rint([step / ratio, step * ratio]).astype(int), 1)
    first, second = _coarse(reference, steps[0]), _coarse(other, steps[1])
    shifts = transpositions(first, second)
    first, second = without_drone(first), without_drone(second)
    shift = _best_shift(first, second, shifts)
    matches = binary_similarity(first, np.roll(second, shift, axis=1))
    stretches = _stretches(matches, 0.7 * SHORTEST_STRETCH_S / COARSE_S)
    matched = sum(int(matches[*stretch.T].sum()) for stretch in stretches)
    shorter = min(
        f.is_sounding.sum() / step for f, step in zip((reference, other), steps, strict=True)
    )
    stretches = [steps * stretch for stretch in stretches]
    ends = [
        np.array([np.flatnonzero(f.is_sounding)[i] for f in (reference, other)]) for i in (0, -1)
    ]
    first, second, band = _stacked(reference), _stacked(other, shift), int(BAND_S / hop_s)
    for guide in _bridged(stretches, ends, BRIDGE_S / hop_s):
        rows = np.arange(guide[0, 0], guide[-1, 0] + 1)
        centres = np.interp(rows, *guide.T).astype(np.int64)
        lows = np.maximum(minimum_filter1d(centres, band) - band, guide[0, 1])
        highs = np.minimum(maximum_filter1d(centres, band) + band, guide[-1, 1]) + 1
        lows[0], highs[-1] = guide[0, 1], guide[-1, 1] + 1
        frames[rows] = _warp(first[rows], second, lows, highs)
    frames[~identity_path(reference).is_aligned] = np.nan
    return replace(with_gaps_filled(frames), matched_share=matched / shorter)


def with_gaps_filled(frames: FloatArray) -> WarpingPath:
    """Make a warping path from frames that are NaN where nothing was aligned."""
    is_aligned, everywhere = np.isfinite(frames), np.arange(len(frames))
    if not is_aligned.any():
        return WarpingPath(np.zeros(len(frames)), is_aligned)
    return WarpingPath(
        np.interp(everywhere, everywhere[is_aligned], frames[is_aligned]), is_aligned
    )
