"""Turns down what accompanies a voice, so that a pitch tracker follows the singer."""

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from collection.features.arrays import TINY, FloatArray

RATE_HZ = 16_000
SIDE_WEIGHT = 4.0  # A partial with a quarter as much power in the side as in the middle is halved.
CENTRED, LEAST_CENTRED_SHARE = 0.03, 0.25  # The side is 15 dB down, for this much of the voice.
_SIZE, _OVERLAP = 8192, 4
_HOP = _SIZE // _OVERLAP
_VOICE_BINS = slice(200 * _SIZE // RATE_HZ, 3000 * _SIZE // RATE_HZ)
_WINDOW = np.hanning(_SIZE + 1)[:-1].astype(np.float32)
_HIGH_PASS = np.minimum(1, (scipy.fft.rfftfreq(_SIZE, 1 / RATE_HZ) / 170) ** 2).astype("f4")


def _spectra(samples: FloatArray) -> NDArray[np.complex64]:
    frames = sliding_window_view(np.pad(samples, _SIZE), _SIZE)[::_HOP]
    return np.asarray(scipy.fft.rfft(frames * _WINDOW))


def _running(combine: np.ufunc, values: FloatArray, reach: int, axis: int) -> FloatArray:
    """Combine each value with `reach` more on either side."""
    widths = [(reach, reach) if own == axis else (0, 0) for own in range(2)]
    shifted = sliding_window_view(np.pad(values, widths, "edge"), 2 * reach + 1, axis=axis)
    combined = shifted[..., 0].copy()
    for shift in range(1, 2 * reach + 1):
        combine(combined, shifted[..., shift], out=combined)
    return combined


def _smoothed_power(magnitudes: FloatArray) -> FloatArray:
    return _running(np.add, _running(np.add, np.square(magnitudes), 1, 0), 1, 1)


def _centre_gains(middle: FloatArray, side: FloatArray, wavering: FloatArray) -> FloatArray:
    """Favour the centre, where left and right agree, if that is where the voice seems to be.

    It is not so when it was panned aside, or heard through a room by spaced microphones.
    """
    power, spread = _smoothed_power(middle), _smoothed_power(side)
    voice = np.square(middle * wavering)[:, _VOICE_BINS]
    is_centred = (spread < CENTRED * power)[:, _VOICE_BINS]
    if (voice * is_centred).sum() < LEAST_CENTRED_SHARE * voice.sum():
        return np.ones_like(middle)
    return np.asarray(np.maximum(0.1, power / (power + SIDE_WEIGHT * spread + TINY)))


def _wavering_gains(magnitudes: FloatArray) -> FloatArray:
    """In half a second an instrument's partial is a thin line, while a voice's is a smear.

    This is the first stage of the method of Tachibana, Ono and Sagayama.
    """
    held = np.square(_running(np.add, magnitudes, 2, 0) / 5)
    smeared = np.square(_running(np.maximum, _running(np.minimum, magnitudes, 3, 1), 3, 1))
    return np.asarray(np.minimum(1, 0.15 + 1.5 * smeared / (smeared + held + TINY)))


def without_backing(middle: FloatArray, side: FloatArray | None) -> FloatArray:
    """Turn down the bass, the sides, and whatever holds its pitch more exactly than a voice does.

    The signals are (L+R)/2 and (L-R)/2, at RATE_HZ and of one length.
    """
    spectra = _spectra(middle)
    magnitudes = np.abs(spectra)
    gains = _wavering_gains(magnitudes)
    if side is not None:
        gains *= _centre_gains(magnitudes, np.abs(_spectra(side)), gains)
    spectra *= gains * _HIGH_PASS
    parts = (scipy.fft.irfft(spectra) * _WINDOW).reshape(len(spectra), _OVERLAP, _HOP)
    joined = np.zeros((len(spectra) + _OVERLAP, _HOP), np.float32)
    for part in range(_OVERLAP):
        joined[part : part + len(spectra)] += parts[:, part]
    return joined.ravel()[_SIZE : _SIZE + len(middle)]
