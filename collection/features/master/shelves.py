"""Finds where a spectrum is cut off, as by an encoder or a resampler but by no instrument."""

from collections.abc import Sequence

import numpy as np
import scipy.fft
from scipy.ndimage import median_filter, percentile_filter

from collection.features.arrays import TINY, FloatArray, runs
from collection.features.frontend.snippets import LENGTH, Snippet

SNIPPETS = 48
LOWEST_HZ = 5000
SHELF_WIDTH_HZ, LEAST_SHELF_DB = 900.0, 18.0
# A resampler lets through up to this share of its source's rate, and has stopped by that one.
PASSED, STOPPED = 0.43, 0.6
# How far the spectrum must fall between the two, by the source's rate. Dull music falls at 11 kHz.
LEAST_EDGES_DB = {22_050: 50.0, 44_100: 25.0, 48_000: 25.0, 88_200: 25.0, 96_000: 25.0}
_SIZE = 2048
_WINDOW = np.kaiser(_SIZE, 14).astype(np.float32)


def mean_levels_db(snippets: Sequence[Snippet]) -> FloatArray:
    """Average in decibels, so that a shelf shows only if it stays at one frequency."""
    frames = np.array([snippet.samples[:, LENGTH - _SIZE :] for snippet in snippets]) * _WINDOW
    powers = np.square(np.abs(scipy.fft.rfft(frames))).sum(axis=1)
    return np.asarray(median_filter(10 * np.log10(powers + TINY).mean(axis=0), 5))


def lowest_shelf(levels_db: FloatArray, rate_hz: int) -> tuple[float, float] | None:
    """Return the frequency of the first steep shelf, and by how many dB the spectrum falls there.

    It must fall far more than it does just below, and stay down but for a lone tone.
    """
    bin_hz = rate_hz / _SIZE
    width = max(2, round(SHELF_WIDTH_HZ / bin_hz))
    highest_above_db = np.maximum.accumulate(median_filter(levels_db, 9)[::-1])[::-1]
    starts = np.arange(max(width, round(LOWEST_HZ / bin_hz)), len(levels_db) - width)
    # The fall counts from the valleys below it, or any last strong partial would make a shelf.
    valleys_db = percentile_filter(levels_db, 20, width)[starts - width // 2]
    falls_db = np.minimum(valleys_db, highest_above_db[starts]) - highest_above_db[starts + width]
    excess_db = falls_db - (highest_above_db[starts - width] - highest_above_db[starts])
    if not (steep := runs(excess_db > LEAST_SHELF_DB)):
        return None
    steepest = steep[0][0] + int(excess_db[slice(*steep[0])].argmax())
    within_db = highest_above_db[starts[steepest] :][: width + 1]
    edge = starts[steepest] + np.argmax(within_db <= (within_db[0] + within_db[-1]) / 2)
    return float(edge * bin_hz), float(falls_db[steepest])


def resampled_edge_hz(levels_db: FloatArray, rate_hz: int) -> float | None:
    """Return where the spectrum ends, if that is at half a lower sample rate."""
    shelf_hz, _ = lowest_shelf(levels_db, rate_hz) or (0.0, 0.0)
    frequencies_hz = np.arange(len(levels_db)) * rate_hz / _SIZE

    def level_db(from_hz: float, to_hz: float) -> float:
        return float(np.median(levels_db[(from_hz <= frequencies_hz) & (frequencies_hz <= to_hz)]))

    if rate_hz >= 88_200 and 0 < shelf_hz < 24_500:
        return shelf_hz
    for source_hz, least_db in LEAST_EDGES_DB.items():
        if source_hz < rate_hz and 0.465 < shelf_hz / source_hz < 0.505:
            return shelf_hz
        # A cheap resampler's slope is too gentle for a shelf.
        passed_hz, stopped_hz = PASSED * source_hz, STOPPED * source_hz
        if 0.05 * rate_hz < stopped_hz < 0.45 * rate_hz:
            earlier_hz = passed_hz * PASSED / STOPPED
            earlier_db, passed_db = (level_db(0.95 * hz, hz) for hz in (earlier_hz, passed_hz))
            stopped_db = level_db(stopped_hz, 1.1 * stopped_hz)
            if passed_db - stopped_db - max(0, earlier_db - passed_db) > least_db:
                is_down = (frequencies_hz > passed_hz) & (levels_db < (passed_db + stopped_db) / 2)
                return float(frequencies_hz[is_down.argmax()])
    return None
