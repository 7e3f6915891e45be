"""Parts a contour into the tune and the vibrato on it, and measures both."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
from scipy.ndimage import median_filter, uniform_filter1d

from collection.ability.singing.contour import RATE_HZ, Contour, low_passed
from collection.features.arrays import TINY, FloatArray

VIBRATO_HZ = (4.5, 7.5)
VIBRATO_FRAMES = 17  # One usual cycle.
CYCLES = (14, 16, 18, 20, 22)  # In frames: the cycles that are tried.
TUNE_HZ = 3.2  # What moves more slowly than this is the tune.
WIDEST_CENTS, FAINTEST_CENTS = 120.0, 6.0  # Of a vibrato.
MOVING_CENTS_PER_S = 600.0  # While the tune moves faster than this, no vibrato is looked for.
STEADY_CENTS_PER_S = 200.0


@dataclass(frozen=True)
class Line:
    """Each array has a value for each frame of a contour, and NaN outside its phrases."""

    cents: FloatArray  # With one cycle of vibrato averaged out.
    slope: FloatArray  # Of that, in cents a second, unsigned.
    speed: FloatArray  # The same of the tune, which has the ornaments taken out too.
    vibrato_cents: FloatArray  # The RMS of the movement that recurs after one cycle.
    regularity: FloatArray  # That movement's share of all that is quicker than the tune.


def melodic_line(contour: Contour) -> Line:
    line = Line(*np.full((5, len(contour.cents)), np.nan))
    for phrase in contour.phrases():
        cents = contour.cents[phrase]
        cleaned = median_filter(cents, 9, mode="nearest")
        line.cents[phrase] = uniform_filter1d(cleaned, VIBRATO_FRAMES, mode="nearest")
        line.slope[phrase] = np.abs(np.gradient(line.cents[phrase])) * RATE_HZ
        tune = low_passed(cents, TUNE_HZ, order=4)
        line.speed[phrase] = np.abs(np.gradient(tune)) * RATE_HZ
        is_held = line.speed[phrase] < MOVING_CENTS_PER_S
        line.vibrato_cents[phrase], line.regularity[phrase] = _vibrato((cents - tune) * is_held)
    return line


def _vibrato(offsets: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A vibrato is alike after one cycle and opposite after half of one. Noise is neither."""
    movement = np.pad(offsets.clip(-WIDEST_CENTS, WIDEST_CENTS), max(CYCLES))

    def covariance(lag: int) -> FloatArray:
        products = np.roll(movement, lag // 2) * np.roll(movement, lag // 2 - lag)
        means = uniform_filter1d(products, 2 * VIBRATO_FRAMES + 1)
        return np.asarray(means[max(CYCLES) : -max(CYCLES)])

    power = np.max([covariance(cycle) - covariance(cycle // 2) for cycle in CYCLES], axis=0) / 2
    power = power.clip(0)
    return np.sqrt(power), power / (covariance(0) + FAINTEST_CENTS**2)


def vibrato_share(contour: Contour, line: Line) -> float:
    """How much of the movement within notes has the rate of a trained vibrato."""
    movement = np.where(line.slope < 400, np.clip(contour.cents - line.cents, -80, 80), 0)
    power = np.abs(scipy.fft.rfft(movement)) ** 2
    hz = scipy.fft.rfftfreq(len(movement), 1 / RATE_HZ)
    in_band = (hz > VIBRATO_HZ[0]) & (hz < VIBRATO_HZ[1])
    return float(power[in_band].sum() / (power[(hz > 2) & (hz < 20)].sum() + TINY))


def steady_share(line: Line) -> float:
    """How much of the singing rests on a pitch, as against sliding about."""
    return float(np.nanmean(np.exp(-((line.slope / STEADY_CENTS_PER_S) ** 2))))


def jitter_cents(contour: Contour) -> float:
    """The roughness of the pitch, faster than any vibrato."""
    return float(np.nanmedian(np.abs(np.diff(contour.cents, 3))))


def slide_cents_per_s(line: Line) -> float:
    """How fast the tune moves in its quickest tenth. That is slow where notes are sustained."""
    return float(np.nanpercentile(line.speed, 90))
