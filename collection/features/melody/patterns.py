"""The pitch bihistogram, 2D Fourier magnitudes and intervalgram (after Panteli and Dixon).

All take chroma of 60 bins to the octave, a row for each frame.
"""

import numpy as np
import scipy.fft
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from collection.features.arrays import TINY, FloatArray, chunks, unit_length
from collection.features.frontend.peaks import PEAK_RATE_HZ
from collection.features.melody.chroma import FINE_BINS
from collection.features.rhythm.autocorrelation import windows_of

HALF_SECOND = round(PEAK_RATE_HZ / 2) | 1
WINDOW = round(8 * PEAK_RATE_HZ)
PERIODICITIES = 50
HARMONICS = 14
_BINS = np.arange(FINE_BINS)


def by_interval(pairs: FloatArray) -> FloatArray:
    """Index a table of pitch-class pairs by the first of each, and the interval to the second."""
    return np.take_along_axis(pairs, (_BINS[:, None] + _BINS) % FINE_BINS, axis=1)


def pitch_bihistogram(chroma: FloatArray) -> FloatArray:
    """How often one pitch class is followed by another within half a second, from 0 to 1.

    It is turned so that the first pitch of the commonest pair is bin 0.
    """
    ahead = HALF_SECOND // 2 + 1
    pairs = chroma[:-ahead].T @ uniform_filter1d(chroma, HALF_SECOND, axis=0)[ahead:]
    strongest = int(pairs.argmax()) // FINE_BINS
    return np.roll(pairs / (pairs.max() + TINY), (-strongest, -strongest), (0, 1))


def intervalgram(chroma: FloatArray) -> FloatArray:
    """The cross-correlation of the chroma of successive half seconds."""
    means = uniform_filter1d(chroma, HALF_SECOND, axis=0)
    return unit_length(by_interval(means[:-HALF_SECOND].T @ means[HALF_SECOND:]).sum(axis=0))


def fourier_magnitudes(chroma: FloatArray) -> FloatArray:
    """The mean 2D spectrum of eight-second windows: cycles an octave by cycles a window."""
    total = np.zeros((FINE_BINS // 2 + 1, PERIODICITIES), np.float32)
    for part in chunks(chroma, overlap=WINDOW - 1, size=100 * (WINDOW // 2)):
        over_pitch = np.ascontiguousarray(scipy.fft.rfft(part, axis=1).T)
        [windows] = windows_of(over_pitch, WINDOW, WINDOW // 2)
        total += np.abs(scipy.fft.fft(windows, WINDOW)[..., :PERIODICITIES]).sum(axis=1)
    return total / (float(np.linalg.norm(total)) + TINY)


def _note_changes(chroma: FloatArray) -> FloatArray:
    sharp = gaussian_filter1d(chroma, 1.0, axis=1, mode="wrap") ** 2
    presence = np.minimum(3 * chroma.sum(axis=1, keepdims=True), 1)
    shares = sharp * (presence / (sharp.sum(axis=1, keepdims=True) + np.float32(TINY)))
    change = shares[3:] - shares[:-3]
    return np.asarray(np.maximum(-change, 0).T @ uniform_filter1d(np.maximum(change, 0), 5, axis=0))


def melody_pattern(chroma: FloatArray) -> FloatArray:
    """A bihistogram of notes that end and notes that begin, in no particular key.

    Rows are cycles an octave of the first note, whose magnitudes need no anchor to be the same in
    every key. Columns are the interval to the second. Counting changes and not frames leaves out
    the tempo, and the overtones that a held note shares with itself.
    """
    pairs = np.sum([_note_changes(part) for part in chunks(chroma, overlap=3)], axis=0)
    magnitudes: FloatArray = np.abs(scipy.fft.rfft(by_interval(pairs), axis=0))[:HARMONICS]
    return magnitudes / (float(np.linalg.norm(magnitudes)) + TINY)
