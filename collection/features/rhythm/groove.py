"""The groove: the cross-correlation between registers, at each twelfth of a beat."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.short_spectra import BANDS, FRAME_RATE_HZ
from collection.features.frontend.sound import Sound
from collection.features.rhythm.onset_strength import RISE_FRAMES

USUAL_BPM = 100.0
BEATS = np.arange(49) / 12
_GROUPING = np.eye(4, dtype=np.float32)[np.digitize(np.arange(BANDS), (2, 10, 27))]


def register_rises(sound: Sound) -> FloatArray:
    """Return the rises of each register as a row, decorrelated from the other registers.

    Rises of plain magnitudes keep the accents that a logarithm would flatten.
    """
    chunks = sound.levelled_bands(overlap=RISE_FRAMES)
    rows = [np.maximum(b[RISE_FRAMES:] - b[:-RISE_FRAMES], 0) @ _GROUPING for b in chunks]
    rises = gaussian_filter1d(np.ascontiguousarray(np.concatenate(rows).T), 2, axis=1)
    rises -= uniform_filter1d(rises, int(1.5 * FRAME_RATE_HZ), axis=1)
    rises /= rises.std(axis=1, keepdims=True) + np.float32(1e-3)
    sizes, axes = np.linalg.eigh(rises @ rises.T / rises.shape[1])
    return np.asarray((axes / np.sqrt(sizes + np.float32(0.1))) @ axes.T @ rises)


def groove(rises: FloatArray, bpm: float | None) -> FloatArray:
    """Cross-correlate the rows of `register_rises` at each lag in BEATS.

    The tempo is folded to within half an octave of USUAL_BPM, so that double time changes nothing.
    """
    octaves = np.log2((bpm or USUAL_BPM) / USUAL_BPM)
    lags = np.rint(BEATS * 60 * FRAME_RATE_HZ / (USUAL_BPM * 2 ** (octaves - np.rint(octaves))))
    count = rises.shape[1]
    sums = np.array([rises[:, : max(count - k, 0)] @ rises[:, k:].T for k in lags.astype(int)])
    scales = np.sqrt(np.diag(sums[0]) + TINY)
    sums /= scales * scales[:, None]
    return np.asarray(sums / (np.linalg.norm(sums[1:]) + TINY))
