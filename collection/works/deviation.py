"""Where performers' timing differs: the spread of their alignment paths (Liem and Hanjalic)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_erosion

from collection.features.arrays import TINY, FloatArray
from collection.works.alignment import WarpingPath

FEW = 3
TIMING_COLUMNS = ("time_s", "deviation_std", "deviation_entropy", "tempo_std", "tempo_entropy")


@dataclass(frozen=True)
class Spread:
    """The spread at each frame of the reference. It is NaN where no other path is aligned."""

    std: FloatArray
    entropy: FloatArray  # In bits.


@dataclass(frozen=True)
class RunsTest:
    runs: int
    expected: float
    p: float


def differences(path: WarpingPath) -> tuple[FloatArray, FloatArray]:
    """The first and second central differences, NaN where the path is not aligned.

    The jump with which a path starts is therefore no part of them.
    """
    # The paper's paths move by whole frames, and their steps allow half to double the tempo.
    first = np.gradient(np.rint(path.frames)).clip(0.5, 2)
    is_sound = binary_erosion(path.is_aligned, iterations=2)
    return np.where(is_sound, first, np.nan), np.where(is_sound, np.gradient(first), np.nan)


def spread(values: FloatArray) -> Spread:
    """Measure the spread across the rows. The entropy counts only whether values are equal."""
    has = np.isfinite(values)
    counts = np.where(has.sum(axis=0) > 1, has.sum(axis=0), np.nan)
    known = np.where(has, values, 0)
    variance = (has * (known - known.sum(axis=0) / counts) ** 2).sum(axis=0) / counts
    alike = np.array([(values == row).sum(axis=0) for row in values])
    surprise = np.where(has, np.log2(counts / np.maximum(alike, 1)), 0)
    return Spread(np.sqrt(variance), surprise.sum(axis=0) / counts)


def timing_spreads(paths: Sequence[WarpingPath]) -> tuple[Spread, Spread]:
    """Return the spreads of the paths' first and second differences.

    The first differences are tempi, and the second are changes of tempo. The first path is the
    reference's own. The paper leaves it out, but it is needed when there are only a few others.
    """
    counted = paths if len(paths) <= FEW else paths[1:]
    firsts, seconds = zip(*map(differences, counted), strict=True)
    return spread(np.array(firsts)), spread(np.array(seconds))


def timing_rows(paths: Sequence[WarpingPath], hop_s: float) -> list[tuple[float | None, ...]]:
    """TIMING_COLUMNS for each frame of the reference."""
    tempo, change = timing_spreads(paths)
    times_s = np.arange(len(tempo.std)) * hop_s
    table = np.column_stack([times_s, change.std, change.entropy, tempo.std, tempo.entropy])
    return list(map(tuple, np.ma.masked_invalid(table.round(4)).tolist()))


def _runs_test(signs: FloatArray, expected: float, variance: float) -> RunsTest:
    runs = int(np.count_nonzero(np.diff(signs))) + 1
    z = abs(runs - expected) / np.sqrt(max(variance, TINY))
    return RunsTest(runs, float(expected), float(math.erfc(z / math.sqrt(2))))


def runs_about_the_mean(curve: FloatArray) -> RunsTest:
    """Wald and Wolfowitz's test."""
    is_above, n = curve > curve.mean(), len(curve)
    expected = 2 * int(is_above.sum()) * int((~is_above).sum()) / n + 1
    return _runs_test(is_above * 1.0, expected, (expected - 1) * (expected - 2) / (n - 1))


def runs_up_and_down(curve: FloatArray) -> RunsTest:
    signs = np.sign(np.diff(curve).round(9))
    n = np.count_nonzero(signs) + 1
    return _runs_test(signs[signs != 0], (2 * n - 1) / 3, (16 * n - 29) / 90)


def entropy_leads(deviation: Spread) -> FloatArray:
    """1 where the entropy is above the standard deviation, each scaled from 0 to 1; else 0."""
    std, entropy = (
        (curve - np.nanmin(curve)) / (np.nanmax(curve) - np.nanmin(curve) + TINY)
        for curve in (deviation.std, deviation.entropy)
    )
    return np.where(np.isfinite(std), entropy > std, np.nan)


def statistics(deviation: Spread, marks: FloatArray | None) -> dict[str, float]:
    """Compute the paper's statistics. `marks` are the frames of beats or phrases."""
    known = np.isfinite(deviation.std)
    curves = {"std": deviation.std[known], "entropy": deviation.entropy[known]}
    if known.sum() < 20 or not all(np.ptp(curve) for curve in curves.values()):
        return {}
    leads = entropy_leads(deviation)
    figures = {
        "correlation": float(np.corrcoef(curves["std"], curves["entropy"])[0, 1]),
        "entropy_leads": float(np.nanmean(leads)),
    }
    if marks is not None:
        at_marks = leads[np.rint(marks[(marks >= 0) & (marks <= len(leads) - 1)]).astype(int)]
        if np.isfinite(at_marks).any():
            figures["entropy_leads_at_marks"] = float(np.nanmean(at_marks))
    for name, curve in curves.items():
        for kind, test in (("mean", runs_about_the_mean), ("up_down", runs_up_and_down)):
            outcome = test(curve)
            figures |= {f"{name}_{kind}_runs": outcome.runs, f"{name}_{kind}_p": outcome.p}
    return figures
