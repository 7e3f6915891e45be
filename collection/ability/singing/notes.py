"""Measures of single sung notes, which need far less singing than a histogram does."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
from scipy.ndimage import median_filter, uniform_filter1d

from collection.ability.playing.intonation import spread_cents
from collection.ability.singing.contour import RATE_HZ, Contour
from collection.ability.singing.histogram import wrapped
from collection.features.arrays import TINY, FloatArray, runs

VIBRATO_FRAMES = 17  # One cycle.
STEADY_CENTS_PER_S = 200.0
NOTE_CENTS_PER_S = 300.0
SHORTEST_NOTE = 7
KEY_S = 15.0  # Each stretch this long may have a key of its own.
WORST_CENTS = 60.0  # A wrong note costs no more than a badly missed one.
VIBRATO_HZ = (4.5, 7.5)

MAJOR_CENTS = 100 * np.array([0, 2, 4, 5, 7, 9, 11])
_SCALES = np.arange(0, 1200, 10)[:, None] + MAJOR_CENTS
_MISSES = np.abs(wrapped(np.arange(1200.0)[:, None, None] - _SCALES)).min(axis=2)


@dataclass(frozen=True)
class Line:
    """A contour with its vibrato averaged out."""

    cents: FloatArray
    slope: FloatArray  # Cents a second, unsigned.


@dataclass(frozen=True)
class SungNotes:
    times_s: FloatArray
    cents: FloatArray
    lengths_s: FloatArray

    @property
    def weights(self) -> FloatArray:
        """The lengths, up to a limit: one long note must not carry a song."""
        return np.minimum(self.lengths_s, 0.6)


def melodic_line(contour: Contour) -> Line:
    line = Line(*np.full((2, len(contour.cents)), np.nan))
    for phrase in contour.phrases():
        cleaned = median_filter(contour.cents[phrase], 9, mode="nearest")
        line.cents[phrase] = uniform_filter1d(cleaned, VIBRATO_FRAMES, mode="nearest")
        line.slope[phrase] = np.abs(np.gradient(line.cents[phrase])) * RATE_HZ
    return line


def sung_notes(line: Line) -> SungNotes:
    rows = [
        ((start + end) / 2 / RATE_HZ, np.median(line.cents[start:end]), (end - start) / RATE_HZ)
        for start, end in runs(line.slope < NOTE_CENTS_PER_S)
        if end - start >= SHORTEST_NOTE
    ]
    times_s, cents, lengths_s = np.array(rows).reshape(-1, 3).T
    return SungNotes(times_s, cents, lengths_s)


def distinct_pitches(notes: SungNotes) -> int:
    """How many pitches, at least a semitone apart, hold a fair share of the singing."""
    left, count = notes.weights.copy(), 0
    is_near = np.abs(notes.cents[:, None] - notes.cents) < 75
    while len(left) and (shares := is_near @ left).max() > 0.02 * notes.weights.sum():
        left[is_near[shares.argmax()]] = 0
        count += 1
    return count


def scale_errors_cents(notes: SungNotes) -> FloatArray:
    """How far each note is from the diatonic scale, at any pitch, that best fits those near it."""
    misses = np.minimum(_MISSES[np.rint(notes.cents).astype(int) % 1200], WORST_CENTS)
    is_near = np.abs(notes.times_s[:, None] - notes.times_s) <= KEY_S / 2
    best = ((is_near * notes.weights) @ misses).argmin(axis=1)
    errors: FloatArray = misses[np.arange(len(best)), best]
    return errors


def own_scale(notes: SungNotes) -> FloatArray:
    """Return the pitches of the one diatonic scale that best fits all the notes."""
    misses = np.minimum(_MISSES[np.rint(notes.cents).astype(int) % 1200], WORST_CENTS)
    return np.asarray(np.sort(_SCALES[(notes.weights @ misses).argmin()] % 1200), np.float64)


def errors_against_cents(notes: SungNotes, scale: FloatArray) -> FloatArray:
    """Return how far each note is from a given scale."""
    misses = np.abs(wrapped(notes.cents[:, None] - scale)).min(axis=1)
    return np.asarray(np.minimum(misses, WORST_CENTS))


def grid_error_cents(cents: FloatArray, weights: FloatArray | None = None) -> float:
    """Return the spread of pitches around the semitone grid that best fits them."""
    return spread_cents(float(abs(np.average(np.exp(2j * np.pi * cents / 100), weights=weights))))


def steady_share(line: Line) -> float:
    """How much of the singing rests on a pitch, as against sliding about."""
    return float(np.nanmean(np.exp(-((line.slope / STEADY_CENTS_PER_S) ** 2))))


def jitter_cents(contour: Contour) -> float:
    """The roughness of the pitch, faster than any vibrato."""
    return float(np.nanmedian(np.abs(np.diff(contour.cents, 3))))


def vibrato_share(contour: Contour, line: Line) -> float:
    """How much of the movement within notes has the rate of a trained vibrato."""
    movement = np.where(line.slope < 400, np.clip(contour.cents - line.cents, -80, 80), 0)
    power = np.abs(scipy.fft.rfft(movement)) ** 2
    hz = scipy.fft.rfftfreq(len(movement), 1 / RATE_HZ)
    in_band = (hz > VIBRATO_HZ[0]) & (hz < VIBRATO_HZ[1])
    return float(power[in_band].sum() / (power[(hz > 2) & (hz < 20)].sum() + TINY))
