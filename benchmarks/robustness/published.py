"""The six descriptors with the paper's own front ends, as the baseline.

The paper does not specify its NMF transcription, so the chroma here is folded straight from the
variable-Q transform.
"""

from functools import cache

import librosa
import numpy as np
import scipy.fft
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from collection.features.arrays import TINY
from collection.features.frontend.framing import RATE_HZ

RATE = 44_100
VQT_HOP = 128  # 2.9 ms.


def _windows(rows, rate_hz):
    size = min(round(8 * rate_hz), rows.shape[1])
    return sliding_window_view(rows, size, axis=1)[:, :: round(rate_hz / 2)]


@cache
def _mel_bank():
    return librosa.filters.mel(sr=RATE, n_fft=1764, n_mels=40)


def rhythm_descriptors(samples):
    frames = sliding_window_view(soxr.resample(samples, RATE_HZ, RATE), 1764)[::220]
    mel = _mel_bank() @ np.abs(scipy.fft.rfft(frames * np.hanning(1764).astype(np.float32))).T
    rises = np.diff(mel, axis=1)
    onsets = np.maximum(rises - rises.mean(axis=1, keepdims=True), 0)
    patterns = np.abs(scipy.fft.rfft(_windows(onsets, 200), 2000))[..., 1:201]
    scales = np.abs(librosa.fmt(patterns.mean(axis=0), n_fmt=400, axis=-1))[..., :200]
    decibels = _windows(librosa.amplitude_to_db(mel, ref=np.max), 200)
    swings = np.abs(scipy.fft.rfft(decibels - decibels.mean(axis=2, keepdims=True), 20_480))
    hz = np.maximum(np.arange(1025) * 10 / 1024, TINY)
    return {
        "published scale transform": scales.mean(axis=0),
        "published onset patterns": patterns.mean(axis=(0, 1)),
        "published fluctuation patterns": swings[..., :1025].mean(axis=(0, 1)) / (hz / 4 + 4 / hz),
    }


@cache
def _vqt_kernels(octave):
    """One octave's filters, for the lowest rate that holds them."""
    step = VQT_HOP >> octave
    hz = 55 * 2 ** (octave + np.arange(60) / 60)
    lengths = RATE / step / (hz * (2 ** (1 / 60) - 1) + 5)
    places = np.arange(-int(lengths[0] / 2), int(lengths[0] / 2) + 1)[:, None]
    window = np.cos(np.pi * places / lengths) ** 2 * (np.abs(places) < lengths / 2) / lengths
    return step, (window * np.exp(2j * np.pi * hz * places * step / RATE)).astype(np.complex64)


def _chroma(samples):
    count = len(samples) * RATE // RATE_HZ // VQT_HOP
    chroma = np.zeros((60, count), np.float32)
    for octave in range(6):
        step, kernels = _vqt_kernels(octave)
        low = np.pad(
            soxr.resample(samples, RATE_HZ, RATE / step), (len(kernels) // 2, len(kernels))
        )
        frames = np.ascontiguousarray(sliding_window_view(low, len(kernels))[:: VQT_HOP // step])
        chroma += np.abs((frames[:count] @ kernels.view(np.float32)).view(np.complex64)).T
    return chroma / chroma.max()


def melody_descriptors(samples):
    chroma, rate_hz = _chroma(samples), RATE / VQT_HOP
    half_s = round(rate_hz / 2)
    means = uniform_filter1d(chroma, half_s, axis=1)
    pairs = chroma[:, : -half_s // 2] @ means[:, half_s // 2 :].T
    strongest = np.unravel_index(pairs.argmax(), pairs.shape)[0]
    spectra = scipy.fft.rfft(means, axis=0)
    intervals = scipy.fft.irfft(spectra[:, half_s:] * spectra[:, :-half_s].conj(), axis=0)
    size = round(8 * rate_hz)
    magnitudes = np.abs(
        scipy.fft.fft(scipy.fft.rfft(_windows(chroma, rate_hz), size)[..., :50], axis=0)
    )
    return {
        "published bihistogram": np.roll(pairs / pairs.max(), (-strongest, -strongest), (0, 1)),
        "published intervalgram": intervals.mean(axis=1),
        "published Fourier magnitudes": magnitudes.mean(axis=1),
    }
