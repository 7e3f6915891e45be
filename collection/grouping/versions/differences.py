"""Compares the spectra of two recordings, once one has been laid over the other."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.spectra import spectra
from collection.grouping.versions.offsets import BLOCK, HOP, RATE_HZ, WINDOW, Audio

STEP = 8  # In frames: an eighth of a second.
STEP_S = STEP * HOP / RATE_HZ
PLAIN_DB = 6.0
MOST_GAIN = 10 ** (18 / 10)
FLOOR = 10 ** (-25 / 10)  # Under the usual power at that frequency.
_BINS = slice(7, 225)  # From 110 Hz to 3.5 kHz.


@dataclass(frozen=True)
class Differences:
    """For each step, shares of the sound. Equalisation and compression count for nothing."""

    unlike: FloatArray
    only_in_longer: FloatArray
    only_in_shorter: FloatArray


def _powers(audio: Audio, starts: FloatArray) -> FloatArray:
    """Return the power spectrum of each step of the blocks that start at these frames."""
    size = BLOCK * HOP + len(WINDOW) - 2 * HOP
    padded = np.pad(audio.samples, 2 * size)
    firsts = np.rint(starts * HOP).astype(int) + 2 * size
    frames = (spectra(padded[first : first + size], WINDOW, 2 * HOP)[:, _BINS] for first in firsts)
    return np.vstack(
        [np.square(f).reshape(BLOCK // STEP, STEP // 2, -1).mean(axis=1) for f in frames]
    )


def differences(
    longer: Audio, shorter: Audio, starts: FloatArray, offsets: FloatArray
) -> Differences:
    """Compare the shorter's blocks at `starts` with the longer's, `offsets` frames later."""
    first, second = _powers(longer, starts + offsets), _powers(shorter, starts)
    logs = np.log((first + TINY) / (second + TINY))
    # A voice that never rests pulls the median aside, and a compressor blurs the mode.
    curves = (median_filter(c, 7, mode="nearest") for c in (np.median(logs, axis=0), _mode(logs)))
    return min((_compared(first, second * np.exp(c)) for c in curves), key=lambda d: d.unlike.sum())


def _compared(first: FloatArray, second: FloatArray) -> Differences:
    usual = uniform_filter1d(np.maximum(first, second).mean(axis=0), 15)
    usual += 1e-3 * usual.mean() + TINY
    first, second = first / usual, second / usual
    # A compressor's gain shows in the usual ratio, or else in that of the peaks.
    usual_ratios = np.median((first + FLOOR / 100) / (second + FLOOR / 100), axis=1)
    gains = np.array([usual_ratios, (first.sum(axis=1) + TINY) / (second.sum(axis=1) + TINY)])
    louder, softer = _apart(first, second)
    unlike = louder + softer
    for gain in gains.clip(1 / MOST_GAIN, MOST_GAIN)[:, :, None]:  # More than that is a mute.
        unlike = np.minimum(unlike, np.add(*_apart(first / gain.clip(1), second * gain.clip(0, 1))))
    return Differences(unlike, louder, softer)


def _mode(values: FloatArray) -> FloatArray:
    """Return the middle of each column's densest quarter."""
    ordered, count = np.sort(values, axis=0), len(values) // 4
    firsts = (ordered[count:] - ordered[:-count]).argmin(axis=0)
    return np.asarray(ordered[firsts + count // 2, np.arange(values.shape[1])])


def _apart(first: FloatArray, second: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the shares of each step's sound in which the first is plainly louder, and softer."""
    decibels = 10 * np.log10((first + FLOOR) / (second + FLOOR))
    # Peaks count most, since an encoder leaves its noise in the valleys between them.
    weights = np.sqrt(np.maximum(first, second) + FLOOR) - np.sqrt(FLOOR)
    totals = weights.sum(axis=1)
    weights /= np.maximum(totals, 0.3 * np.median(totals) + TINY)[:, None]
    return (weights * (decibels > PLAIN_DB)).sum(axis=1), (weights * (decibels < -PLAIN_DB)).sum(
        axis=1
    )
