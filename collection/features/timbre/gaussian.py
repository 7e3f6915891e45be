"""A track's timbre as Gaussians over MFCCs (after Musly), as vectors for Euclidean distance."""

import numpy as np
import scipy.fft

from collection.features.arrays import FloatArray
from collection.features.frontend.short_spectra import BANDS

MFCC_COUNT = 20
# About 70 dB under the loud bands. Lossy encoders empty the bands below that, which moves every
# cepstrum of a spectrum with no floor.
FLOOR = 0.01
_DCT = scipy.fft.dct(np.eye(BANDS, dtype=np.float32), norm="ortho")[:, :MFCC_COUNT].copy()
_UPPER = np.triu_indices(MFCC_COUNT)
_TWICE = np.where(_UPPER[0] == _UPPER[1], 1, np.sqrt(2))


def mfccs(bands: FloatArray) -> FloatArray:
    """Compute twenty MFCCs for each frame, from mel bands scaled to one loudness."""
    return np.asarray(np.log(bands + np.float32(FLOOR)) @ _DCT)


def log_covariance(rows: FloatArray) -> FloatArray:
    """The matrix logarithm, in which Euclidean distance compares the shapes of two Gaussians."""
    centred = rows - rows.mean(axis=0)
    sizes, axes = np.linalg.eigh(centred.T @ centred / len(rows) + 0.005 * np.eye(MFCC_COUNT))
    return np.asarray(((axes * np.log(sizes)) @ axes.T)[_UPPER] * _TWICE)
