"""How true sung notes are: to one another, to a scale, and to what the accompaniment plays."""

from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter1d

from collection.ability.playing.intonation import spread_cents
from collection.ability.singing.accompaniment import BIN_CENTS, BINS, KEY_S
from collection.ability.singing.histogram import wrapped
from collection.ability.singing.notes import SungNotes
from collection.features.arrays import TINY, BoolArray, FloatArray

MAJOR_CENTS = 100 * np.array([0, 2, 4, 5, 7, 9, 11])
WORST_CENTS = 60.0  # A wrong note costs no more than a badly missed one.
SAME_CENTS, NEAR_CENTS = 20.0, 80.0  # How far apart two notes are the same, or are meant to be.
MEMORY_S = 20.0
RETURNS, APART_S = 2, 1.0  # A pitch that comes back so often, in other places, is meant.
STRAY_SHARE = 0.3  # Of the notes: so many may be meant to lie off the scale.
BLUE_CENTS, BLUE_WIDTH_CENTS = (335, 1025), 55  # Above the keynote: the blue third and seventh.

_SCALES = np.arange(0, 1200, 5)[:, None] + MAJOR_CENTS


@cache
def _miss_table() -> FloatArray:
    """Return how far each pitch class, in whole cents, lies from each of the scales."""
    from_major = np.abs(wrapped(np.arange(1200.0)[:, None] - MAJOR_CENTS)).min(axis=1)
    above_keynote = (np.arange(1200)[:, None] - _SCALES[:, 0]) % 1200
    return np.asarray(np.minimum(from_major, WORST_CENTS)[above_keynote])


def _misses(cents: FloatArray) -> FloatArray:
    return np.asarray(_miss_table()[np.rint(cents).astype(int) % 1200])


def _gaps(notes: SungNotes) -> tuple[FloatArray, FloatArray]:
    """Return how far apart each two notes are, in time and in pitch class."""
    times_s, cents = notes.times_s.astype(np.float32), notes.cents.astype(np.float32)
    return np.abs(times_s[:, None] - times_s), np.abs(wrapped(cents[:, None] - cents))


def _scale_misses(notes: SungNotes, harmonies: FloatArray | None) -> FloatArray:
    """Return for each note how badly each diatonic scale suits the music around it."""
    if harmonies is not None:
        return np.asarray(harmonies @ _misses(np.arange(BINS) * BIN_CENTS))
    # A note has no say in its own scale, or a few notes would always look true.
    gaps_s = _gaps(notes)[0]
    return np.asarray(((gaps_s <= KEY_S / 2) & (gaps_s > 0)) * notes.weights @ _misses(notes.cents))


def _is_blue(notes: SungNotes, harmonies: FloatArray) -> BoolArray:
    """The keynote is taken to be the band's strongest pitch that has a fifth above it."""
    peaks = gaussian_filter1d(harmonies, SAME_CENTS / BIN_CENTS, axis=1, mode="wrap")
    with_fifths = 2 * peaks + np.roll(peaks, -round(700 / BIN_CENTS), axis=1)
    above = notes.cents - BIN_CENTS * with_fifths.argmax(axis=1)
    return np.asarray(np.abs(wrapped(above[:, None] - BLUE_CENTS)).min(axis=1) < BLUE_WIDTH_CENTS)


def _excused(faults: FloatArray, notes: SungNotes, harmonies: FloatArray | None) -> FloatArray:
    """Take a blue note, or a pitch that keeps coming back, to be as true as the other notes.

    That does not excuse a singer who is always flat.
    """
    gaps_s, gaps = _gaps(notes)
    is_return = (gaps < SAME_CENTS) & (gaps_s > APART_S) & (gaps_s < MEMORY_S)
    is_meant = is_return @ notes.weights >= RETURNS * notes.weights.mean()
    shares = (0.5, 1 - STRAY_SHARE)
    usual, most = np.quantile(faults, shares, weights=notes.weights, method="inverted_cdf")
    limits = np.where(is_meant, most, np.inf)
    if harmonies is not None:
        limits[_is_blue(notes, harmonies)] = usual
    return np.asarray(np.minimum(faults, limits))


def scale_errors_cents(notes: SungNotes, harmonies: FloatArray | None) -> FloatArray:
    """Return how far each note is from the scale of the band, or else of the notes around it."""
    scales = _scale_misses(notes, harmonies).argmin(axis=1)
    return _excused(_misses(notes.cents)[np.arange(len(scales)), scales], notes, harmonies)


def chief_scale(notes: SungNotes, harmonies: FloatArray | None) -> FloatArray:
    """Return the pitches, in cents from A, of the one diatonic scale that best suits the song."""
    misses = notes.weights @ _scale_misses(notes, harmonies)
    return np.asarray(np.sort(_SCALES[misses.argmin()] % 1200), np.float64)


def pitch_recurrence(notes: SungNotes) -> float:
    """Of the notes that lie near an earlier one, the share that match it. No scale is assumed."""
    gaps_s, gaps = _gaps(notes)
    weights = np.outer(notes.weights, notes.weights) * np.exp(-gaps_s / MEMORY_S) * (gaps_s > 0)
    same, near = (
        np.sum(weights * np.exp(-np.square(gaps / width) / 2)) for width in (SAME_CENTS, NEAR_CENTS)
    )
    return float(same / near) if near > TINY else SAME_CENTS / NEAR_CENTS


def harmony_fit(notes: SungNotes, harmonies: FloatArray) -> float:
    """How far the notes lie on the peaks of the band's pitches, in standard deviations."""
    peaks = gaussian_filter1d(harmonies**0.7, 0.9 * SAME_CENTS / BIN_CENTS, axis=1, mode="wrap")
    relief = np.log(peaks / gaussian_filter1d(peaks, NEAR_CENTS / BIN_CENTS, axis=1, mode="wrap"))
    relief = (relief - relief.mean(axis=1, keepdims=True)) / (relief.std(axis=1)[:, None] + TINY)
    bins = np.rint(notes.cents / BIN_CENTS).astype(int) % BINS
    clashes = _excused(-relief[np.arange(len(bins)), bins], notes, harmonies)
    return -float(np.average(clashes, weights=notes.weights))


def grid_error_cents(cents: FloatArray, weights: FloatArray | None = None) -> float:
    """Return the spread of pitches around the semitone grid that best fits them."""
    return spread_cents(float(abs(np.average(np.exp(2j * np.pi * cents / 100), weights=weights))))
